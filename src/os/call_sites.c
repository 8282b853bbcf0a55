#include "os/call_sites.h"

#include "base/atomic.h"
#include "base/bits.h"
#include "base/notes.h"
#include "os/unwinder.h"
#include "os/vm.h"

enum {
    CALL_LIMIT = 1 << 16,
    BUCKET_BITS = 13,
};

static struct lock lock = LOCK_INITIALIZER(LOCK_CALL_SITES);
static struct call_site calls[CALL_LIMIT];
static size_t call_count = 1;

/* The release that links an entry into a chain pairs with the acquires in find. */
static _Atomic uint16_t buckets[1 << BUCKET_BITS];

/* Pages of this thread's stack that earlier walks found readable. */
static THREAD_LOCAL struct range readable;

static _Atomic uint16_t *bucket_of(uintptr_t address)
{
    return &buckets[hash_to_bits(address, BUCKET_BITS)];
}

/* Other libraries' constructors allocate before ours runs. Their addresses have no rule yet, so
 * they leave the chains to be learned again. */
void call_sites_start(void)
{
    unwinder_load();
    lock_acquire(&lock);
    for (size_t index = 1; index < call_count; index++)
        store_relaxed(bucket_of(calls[index].address), 0);
    lock_release(&lock);
}

const struct call_site *call_site(struct call_id id)
{
    return &calls[id.index];
}

const struct module *call_module(struct call_id id)
{
    return id.index ? module_at(calls[id.index].module) : NULL;
}

static struct call_id find(uintptr_t address)
{
    uint16_t index = load_acquire(bucket_of(address));
    while (index && calls[index].address != address)
        index = load_acquire(&calls[index].next);
    return (struct call_id){index};
}

static struct call_id add(uintptr_t address)
{
    const struct module *const module = module_holding(address - 1);
    if (!module)
        return UNKNOWN_CALL_SITE;
    if (call_count == CALL_LIMIT) {
        note_set(NOTE_TABLE_FULL, 0);
        return UNKNOWN_CALL_SITE;
    }
    const uint16_t index = (uint16_t)call_count++;
    calls[index].address = address;
    calls[index].module = (uint16_t)module_index(module);
    calls[index].rule = unwinder_rule_at(module, address);
    store_relaxed(&calls[index].next, load_relaxed(bucket_of(address)));
    store_release(bucket_of(address), index);
    return (struct call_id){index};
}

static NOINLINE struct call_id learn(uintptr_t address)
{
    if (!address_is_in_module(address - 1))
        return UNKNOWN_CALL_SITE;
    lock_acquire(&lock);
    struct call_id id = find(address);
    if (!id.index)
        id = add(address);
    lock_release(&lock);
    return id;
}

struct call_id call_at(uintptr_t return_address)
{
    const struct call_id id = find(return_address);
    return likely(id.index) ? id : learn(return_address);
}

void call_sites_try_to_add_module(uintptr_t address)
{
    if (!lock_try(&lock))
        return;
    module_holding(address);
    lock_release(&lock);
}

/* Unwind data can be wrong, above all at the top of a stack that the program made itself. */
static bool is_readable_up_to(uintptr_t sp)
{
    for (; readable.end < sp; readable.end += vm_page_size())
        if (!vm_is_readable(readable.end))
            return false;
    return true;
}

static void start_reading_at(uintptr_t sp)
{
    if (range_holds(readable, sp))
        return;
    const uintptr_t page = align_down(sp, vm_page_size());
    if (page + vm_page_size() != readable.start)
        readable.end = page + vm_page_size();
    readable.start = page;
}

struct stack stack_walk(struct caller caller)
{
    struct stack stack = {0};
    start_reading_at(caller.sp - sizeof(uintptr_t));
    for (;;) {
        const struct call_id id = call_at(return_address(caller));
        stack.calls[stack.depth++] = id;

        const struct unwind_rule rule = calls[id.index].rule;
        const uintptr_t sp = unwind_next_sp(rule, caller);
        if (stack.depth == STACK_DEPTH || !sp || !is_readable_up_to(sp))
            return stack;
        unwind_step(rule, &caller);
    }
}

/* A reader that is on a dropped entry still finds the rest of the chain through it. */
static void drop_unloaded(void)
{
    for (size_t i = 0; i < COUNT_OF(buckets); i++) {
        _Atomic uint16_t *link = &buckets[i];
        for (uint16_t index; (index = load_relaxed(link));) {
            if (module_at(calls[index].module)->unloaded)
                store_release(link, load_relaxed(&calls[index].next));
            else
                link = &calls[index].next;
        }
    }
}

bool call_sites_notice_unloads(void)
{
    lock_acquire(&lock);
    const bool any = modules_notice_unloads();
    if (any)
        drop_unloaded();
    lock_release(&lock);
    return any;
}

void call_sites_across_fork(enum fork_stage stage)
{
    lock_across_fork(&lock, stage);
}
