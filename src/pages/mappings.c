#include "pages/mappings.h"

#include "base/fatal.h"
#include "pages/page_map.h"

static struct lock lock = LOCK_INITIALIZER(LOCK_MAPPINGS);

/* A range that was rejoined early is left empty. */
static struct range isolated[ISOLATION_LIMIT];
static size_t isolated_count;

void mappings_lock(void)
{
    lock_acquire(&lock);
}

void mappings_unlock(void)
{
    lock_release(&lock);
}

int mapping_isolate(struct range range)
{
    debug_assert(isolated_count < ISOLATION_LIMIT);
    /* Recorded even on failure, which may leave the range tagged in part. */
    isolated[isolated_count++] = range;
    return vm_set_tag(range, isolated_count % 2 ? VM_TAG_ODD : VM_TAG_EVEN);
}

static void rejoin(struct range *range)
{
    if (range->end)
        vm_set_tag(*range, VM_TAG_NONE);
    *range = (struct range){0};
}

void mappings_rejoin(void)
{
    for (bool more = true; more;) {
        mappings_lock();
        if (isolated_count > 0)
            rejoin(&isolated[--isolated_count]);
        more = isolated_count > 0;
        mappings_unlock();
    }
}

bool run_is_huge(struct range run)
{
    return load_relaxed(&segment_entry_of(run.start)->huge);
}

bool run_make_huge(struct range run)
{
    const bool collapsed = vm_collapse(run);
    store_relaxed(&segment_entry_of(run.start)->huge, collapsed);
    return collapsed;
}

void run_split(struct range run)
{
    vm_split(run);
    store_relaxed(&segment_entry_of(run.start)->huge, false);
}

/* Takes our advice off a range that is about to go or move. A huge page that survives this, in
 * whole or in part, is split, since nothing would remember to do so later. */
static void withdraw_advice(struct range range, bool contents_survive)
{
    for (size_t i = 0; i < isolated_count; i++)
        if (ranges_overlap(isolated[i], range))
            rejoin(&isolated[i]);
    for (uintptr_t at = align_down(range.start, SEGMENT_SIZE); at < range.end; at += SEGMENT_SIZE) {
        const struct range run = {at, at + SEGMENT_SIZE};
        if (run_is_huge(run) && (contents_survive || !range_covers(range, run)))
            run_split(run);
        else if (run_is_huge(run))
            store_relaxed(&segment_entry_of(at)->huge, false);
    }
}

void *mapping_create(size_t size, size_t alignment)
{
    void *const start = vm_map(size, alignment);
    if (!start)
        return NULL;
    mappings_lock();
    const bool covered = page_map_cover(range_at(start, size));
    mappings_unlock();
    if (!covered)
        vm_unmap(range_at(start, size));
    return covered ? start : NULL;
}

bool mapping_destroy(struct range range)
{
    mappings_lock();
    withdraw_advice(range, false);
    const bool unmapped = vm_unmap(range);
    mappings_unlock();
    return unmapped;
}

void *mapping_resize(struct range range, size_t new_size)
{
    mappings_lock();
    withdraw_advice(range, true);
    void *const start = page_map_reserve(new_size) ? vm_remap(range, new_size) : NULL;
    if (start)
        page_map_cover(range_at(start, new_size));
    else
        page_map_drop_reserve();
    mappings_unlock();
    return start;
}

void mapping_discard_strays(struct range range)
{
    mappings_lock();
    vm_discard(range);
    mappings_unlock();
}

void mappings_across_fork(enum fork_stage stage)
{
    lock_across_fork(&lock, stage);
    if (stage == FORK_CHILD)
        mappings_rejoin();
}
