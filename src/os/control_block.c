#include "os/control_block.h"

#include "base/list.h"
#include "os/process.h"
#include "os/readable.h"
#include "os/thread.h"
#include "os/vm.h"

#include <errno.h>

extern void *__libc_stack_end;

enum {
    WORD = sizeof(uintptr_t),
    KEY_BLOCK_SIZE = 32 * 2 * WORD,
    KEY_BLOCK_COUNT = 32,
    SIZE_LIMIT = 4096,
    THREAD_LIMIT = 1 << 22,
};

/* An entry of the dynamic thread vector. Its length is in the entry before the first. */
struct vector_entry {
    uintptr_t value;
    void *allocation;
};

static struct {
    size_t below; /* how far the record and the static thread-local variables reach */
    size_t above;
    size_t record_offset; /* from the record up to the thread pointer */

    /* Indices of words in the record. */
    size_t link;       /* in a list of threads; before the thread's id */
    size_t key_blocks; /* after the first such block, to which it points */
    size_t result;     /* before the scheduling policy and the start routine */
    size_t stack;      /* its start, then its size */
} layout;

static const uintptr_t *words_of(uintptr_t block)
{
    return (const uintptr_t *)(block - layout.record_offset);
}

static bool points_to_first_keys(const uintptr_t *word)
{
    return *word == (uintptr_t)word - KEY_BLOCK_SIZE;
}

static bool is_own_stack(struct range stack, uintptr_t block)
{
    return stack.start % vm_page_size() == 0 && stack.end % vm_page_size() == 0 &&
           stack.start < block && stack.end > block &&
           (LOCALS_LIE_ABOVE || stack.end - block <= 16 * SIZE_LIMIT);
}

/* Both end a little too far out: in the padding at the top of a stack, or in its first frames. */
static void learn_reach(uintptr_t block, uintptr_t stack_end)
{
    const uintptr_t frame = (uintptr_t)__builtin_frame_address(0);
    layout.below = LOCALS_LIE_ABOVE ? layout.record_offset : block - frame;
    layout.above = LOCALS_LIE_ABOVE ? stack_end - block : min_size(stack_end - block, SIZE_LIMIT);
}

int control_block_learn_layout(void)
{
    if (layout.above)
        return 0;
    const uintptr_t block = (uintptr_t)__builtin_thread_pointer();
    layout.record_offset = block - pthread_self();
    const uintptr_t *const words = words_of(block);
    const pid_t id = thread_id();
    for (size_t i = 2; i < SIZE_LIMIT / WORD; i++) {
        if (!layout.link && (pid_t)words[i] == id)
            layout.link = i - 2;
        if (points_to_first_keys(&words[i]))
            layout.key_blocks = i;
        if (words[i] == quiet_thread_start_routine())
            layout.result = i - 2;
        if (layout.link && layout.key_blocks && layout.result &&
            is_own_stack((struct range){words[i], words[i] + words[i + 1]}, block)) {
            layout.stack = i;
            learn_reach(block, words[i] + words[i + 1]);
            return 0;
        }
    }
    return ENOTSUP;
}

/* It starts at 0 for the main thread. */
static struct range recorded_stack(uintptr_t block)
{
    return (struct range){words_of(block)[layout.stack], (uintptr_t)words_of(block)};
}

struct range control_block_stack(uintptr_t block)
{
    if (recorded_stack(block).start)
        return recorded_stack(block);

    static uintptr_t main_stack_start;
    const uintptr_t end = (uintptr_t)__libc_stack_end;
    main_stack_start =
        start_of_mapped_run(main_stack_start ? main_stack_start : align_down(end, vm_page_size()));
    return (struct range){main_stack_start, end};
}

/* The kernel maps nothing within 128 MiB of the main stack's top. */
bool is_on_own_stack(uintptr_t address)
{
    const struct range stack = recorded_stack((uintptr_t)__builtin_thread_pointer());
    return stack.start ? range_holds(stack, address)
                       : address > (uintptr_t)__libc_stack_end - 128 * MIB;
}

struct range control_block_with_locals(uintptr_t block)
{
    return (struct range){block - layout.below, block + layout.above};
}

void control_block_visit_later_keys(uintptr_t block, range_visitor *visit, void *context)
{
    const uintptr_t *const key_blocks = words_of(block) + layout.key_blocks;
    for (size_t i = 1; i < KEY_BLOCK_COUNT; i++)
        if (key_blocks[i])
            visit((struct range){key_blocks[i], key_blocks[i] + KEY_BLOCK_SIZE}, context);
}

/* The thread may have been stopped while it was replacing its vector. */
uintptr_t control_block_locals_of(uintptr_t block, size_t module_id)
{
    const struct vector_entry *const vector = ((struct vector_entry **)block)[THREAD_VECTOR_INDEX];
    if (!range_is_readable(range_at(vector - 1, (module_id + 2) * sizeof *vector)) ||
        module_id > vector[-1].value || vector[module_id].value == UINTPTR_MAX)
        return 0;
    return vector[module_id].value;
}

/* Returns the list's head, which is in no block. glibc keeps the forward links whole at every
 * instruction. */
static const struct link *visit_list(const struct link *first, control_block_visitor *visit,
                                     void *context)
{
    const struct link *head = NULL;
    const struct link *link = first;
    for (size_t count = 0; count < THREAD_LIMIT && (count == 0 || link != first); count++) {
        const uintptr_t block = (uintptr_t)link - layout.link * WORD + layout.record_offset;
        const uintptr_t *const keys = words_of(block) + layout.key_blocks;
        const bool is_whole =
            range_is_readable((struct range){(uintptr_t)link, (uintptr_t)(keys + 1)});
        if (!is_whole && !range_is_readable(range_at(link, sizeof *link)))
            break;
        if (!is_whole || !points_to_first_keys(keys))
            head = link;
        else if (visit)
            visit(block, context);
        link = link->next;
    }
    return head;
}

/* We are in the list of threads whose stacks glibc made. The head of the others' comes next, and
 * then that of the cache. */
static const struct link *own_link(void)
{
    return (const struct link *)(words_of((uintptr_t)__builtin_thread_pointer()) + layout.link);
}

void control_blocks_visit(control_block_visitor *visit, void *context)
{
    const struct link *const head = visit_list(own_link(), visit, context);
    if (head)
        visit_list(head + 1, visit, context);
}

void control_blocks_visit_cached(control_block_visitor *visit, void *context)
{
    const struct link *const head = visit_list(own_link(), NULL, NULL);
    if (head)
        visit_list(head + 2, visit, context);
}

struct range control_block_call(uintptr_t block)
{
    return range_at(words_of(block) + layout.result, 4 * WORD);
}

struct result_visit {
    range_visitor *visit;
    void *context;
};

static void visit_result(uintptr_t block, void *context)
{
    const struct result_visit *const results = context;
    if (words_of(block)[layout.result])
        results->visit(range_at(words_of(block) + layout.result, WORD), results->context);
}

void control_blocks_visit_results(range_visitor *visit, void *context)
{
    control_blocks_visit(visit_result, &(struct result_visit){visit, context});
}
