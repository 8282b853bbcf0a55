#include "pages/arenas.h"

#include "base/atomic.h"
#include "base/bits.h"
#include "base/fatal.h"
#include "base/text.h"
#include "os/event.h"
#include "os/side_stack.h"
#include "os/vm.h"
#include "pages/jemalloc.h"
#include "pages/mappings.h"

enum {
    ARENAS_PER_DISTRICT = 8,
    ARENA_COUNT = ARENAS_PER_DISTRICT * DISTRICT_LIMIT, /* narenas in jemalloc_malloc_conf */
};

/* Unmapping smaller holes could use up vm.max_map_count. */
#define SMALLEST_UNMAP MIB

/* With less address space than this to spare, it is scarce. */
#define AMPLE_ROOM (256 * MIB)

static struct lock lock = LOCK_INITIALIZER(LOCK_ARENAS);
static _Atomic uint64_t started; /* a bit per arena; its release pairs with is_started */
static _Atomic unsigned threads_seen;
static _Atomic size_t committed;
static _Atomic bool scarce;
static _Atomic size_t growing_calls;
static _Atomic bool is_forking;

static THREAD_LOCAL unsigned own_arena_plus_one; /* within any district */
static THREAD_LOCAL bool was_committed;          /* by this thread's current call into jemalloc */

/* The hooks return false for success. Memory is always readable and writable; "committed" means
 * that it may be resident, which lets jemalloc tell us when it hands out fresh pages. */
#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN(misc-unused-parameters): the signatures are jemalloc's. */

static void *map_extent(extent_hooks_t *hooks, void *address, size_t size, size_t alignment,
                        bool *zeroed, bool *commit, unsigned arena)
{
    void *const start = address ? NULL : mapping_create(size, alignment);
    if (!start)
        return NULL;
    if (load_relaxed(&scarce) && vm_has_room_for(AMPLE_ROOM))
        store_relaxed(&scarce, false);
    *zeroed = true;
    if (*commit) {
        add_relaxed(&committed, size);
        was_committed = true;
    }
    return start;
}

static bool unmap_extent(extent_hooks_t *hooks, void *start, size_t size, bool is_committed,
                         unsigned arena)
{
    if ((size < SMALLEST_UNMAP && !load_relaxed(&scarce)) ||
        !mapping_destroy(range_at(start, size)))
        return true;
    sub_relaxed(&committed, is_committed ? size : 0);
    return false;
}

static bool commit_extent(extent_hooks_t *hooks, void *start, size_t size, size_t offset,
                          size_t length, unsigned arena)
{
    add_relaxed(&committed, length);
    was_committed = true;
    return false;
}

static bool purge_extent(extent_hooks_t *hooks, void *start, size_t size, size_t offset,
                         size_t length, unsigned arena)
{
    return !vm_discard(range_at((char *)start + offset, length));
}

static bool decommit_extent(extent_hooks_t *hooks, void *start, size_t size, size_t offset,
                            size_t length, unsigned arena)
{
    if (purge_extent(hooks, start, size, offset, length, arena))
        return true;
    sub_relaxed(&committed, length);
    return false;
}

static bool split_extent(extent_hooks_t *hooks, void *start, size_t size, size_t first_size,
                         size_t second_size, bool is_committed, unsigned arena)
{
    return false;
}

static bool merge_extents(extent_hooks_t *hooks, void *first, size_t first_size, void *second,
                          size_t second_size, bool is_committed, unsigned arena)
{
    return false;
}

/* NOLINTEND(misc-unused-parameters) */

static extent_hooks_t extent_hooks = {
    .alloc = map_extent,
    .dalloc = unmap_extent,
    .commit = commit_extent,
    .decommit = decommit_extent,
    .purge_forced = purge_extent,
    .split = split_extent,
    .merge = merge_extents,
};

static bool control(unsigned arena, const char *setting, void *value, size_t size)
{
    char buffer[48];
    struct text name = text_in(buffer, sizeof buffer);
    text_add(&name, "arena.");
    text_add_decimal(&name, arena);
    text_add_char(&name, '.');
    text_add(&name, setting);
    return jemalloc_mallctl(buffer, NULL, NULL, value, size) == 0;
}

static bool is_started(unsigned arena)
{
    return load_acquire(&started) & bit(arena);
}

static void install_hooks(size_t arena)
{
    static bool is_running;
    if (!is_running && !jemalloc_start())
        return;
    is_running = true;
    extent_hooks_t *hooks = &extent_hooks;
    if (control((unsigned)arena, "extent_hooks", &hooks, sizeof hooks))
        store_release(&started, load_relaxed(&started) | bit(arena));
}

/* Never waits: the holder of the lock may be this very thread, or a fork. Starting jemalloc takes
 * 16 KiB of stack, which a coroutine may not have. */
static bool start(unsigned arena)
{
    if (!lock_try(&lock))
        return false;
    if (!is_started(arena))
        call_on_side_stack(install_hooks, arena);
    lock_release(&lock);
    return is_started(arena);
}

static void enter_jemalloc(void)
{
    was_committed = false;
    lock_mark_held(LOCK_JEMALLOC, true);
}

/* Returns whether it handed out fresh pages. */
static bool leave_jemalloc(void)
{
    lock_mark_held(LOCK_JEMALLOC, false);
    return was_committed;
}

/* A call that may map memory can take the lock of jemalloc's address tree, which its fork handlers
 * leave out. So a fork waits for those calls, and meanwhile turns new ones away. */
static bool enter_jemalloc_to_grow(void)
{
    enter_jemalloc();
    growing_calls++;
    return !is_forking;
}

static bool leave_jemalloc_after_growing(void)
{
    growing_calls--;
    return leave_jemalloc();
}

size_t arena_capacity(size_t size)
{
    const size_t doubling = (size_t)1 << (63 - __builtin_clzl(size - 1));
    return align_up(size, doubling / 4);
}

void *arena_allocate(struct district district, size_t size, size_t alignment, bool zeroed,
                     bool *fresh)
{
    if (!own_arena_plus_one)
        own_arena_plus_one = add_relaxed(&threads_seen, 1) % ARENAS_PER_DISTRICT + 1;
    const unsigned arena = district.index * ARENAS_PER_DISTRICT + own_arena_plus_one - 1;
    if (!is_started(arena) && !start(arena))
        return NULL;

    const int log_alignment = alignment > vm_page_size() ? (int)lowest_bit(alignment) : 0;
    const int flags = MALLOCX_ARENA(arena) | MALLOCX_TCACHE_NONE | MALLOCX_LG_ALIGN(log_alignment) |
                      (zeroed ? MALLOCX_ZERO : 0);
    void *const block = enter_jemalloc_to_grow() ? jemalloc_mallocx(size, flags) : NULL;
    *fresh = leave_jemalloc_after_growing();
    return block;
}

void arena_free(void *start)
{
    enter_jemalloc();
    jemalloc_dallocx(start, MALLOCX_TCACHE_NONE);
    leave_jemalloc();
    if (load_relaxed(&scarce))
        arenas_purge();
}

bool arena_resize_in_place(void *start, size_t size, bool *fresh)
{
    const bool resized =
        enter_jemalloc_to_grow() && jemalloc_xallocx(start, size, 0, 0) == arena_capacity(size);
    *fresh = leave_jemalloc_after_growing();
    return resized;
}

size_t arenas_committed_bytes(void)
{
    return load_relaxed(&committed);
}

/* Under the lock, because the child of a fork in the middle of a purge would never purge again. */
static void tell_all(const char *command)
{
    lock_acquire(&lock);
    for (unsigned arena = 0; arena < ARENA_COUNT; arena++)
        if (is_started(arena))
            control(arena, command, NULL, 0);
    lock_release(&lock);
}

void arenas_decay(void)
{
    tell_all("decay");
}

void arenas_purge(void)
{
    tell_all("purge");
}

void arenas_note_scarcity(void)
{
    if (!vm_has_room_for(AMPLE_ROOM))
        store_relaxed(&scarce, true);
}

/* For about a second: a signal handler may have interrupted the call, and be waiting for us. Sleeps
 * on a futex, which every sandbox allows. */
static void await_growing_calls(void)
{
    for (int naps = 0; growing_calls > 0 && naps < 10000; naps++)
        event_wait(&(struct event){0}, 0, (struct duration){50000});
}

void arenas_across_fork(enum fork_stage stage)
{
    if (stage == FORK_PREPARE) {
        lock_across_fork(&lock, stage);
        is_forking = true;
        await_growing_calls();
    }
    jemalloc_across_fork(stage);
    if (stage == FORK_CHILD)
        growing_calls = 0; /* of threads that were being turned away */
    if (stage != FORK_PREPARE) {
        is_forking = false;
        lock_across_fork(&lock, stage);
    }
}
