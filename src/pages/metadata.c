#include "pages/metadata.h"

#include "os/vm.h"

#define GROWTH (512 * KIB)

static struct lock lock = LOCK_INITIALIZER(LOCK_METADATA);

/* Page-aligned records come off the top and the rest off the bottom, which saves the padding. */
static struct range unused;

static bool make_room(size_t size)
{
    if (range_length(unused) >= size)
        return true;
    const size_t growth = align_up(max_size(size, GROWTH), vm_page_size());
    void *const memory = vm_map(growth, 0);
    if (memory)
        unused = range_at(memory, growth);
    return memory != NULL;
}

static uintptr_t carve(size_t size, size_t alignment)
{
    if (alignment == vm_page_size()) {
        unused.end = align_down(unused.end - size, alignment);
        return unused.end;
    }
    unused.start = align_up(unused.start, alignment) + size;
    return unused.start - size;
}

void *metadata_allocate(size_t size, size_t alignment)
{
    lock_acquire(&lock);
    void *const record = make_room(size + alignment) ? (void *)carve(size, alignment) : NULL;
    lock_release(&lock);
    return record;
}

void metadata_across_fork(enum fork_stage stage)
{
    lock_across_fork(&lock, stage);
}
