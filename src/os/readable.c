#include "os/readable.h"

#include "os/arch.h"
#include "os/tasks.h"
#include "os/vm.h"

#include <errno.h>
#include <sys/mman.h>

/* After this many unreadable pages it is quicker to look the end of them up. */
enum {
    LONG_GAP_PAGES = 256
};

/* Since Linux 5.14. It refuses device memory as well as all that would fault. */
static int populate(uintptr_t start, size_t length)
{
    return (int)-SYSCALL(madvise, start, length, MADV_POPULATE_READ);
}

static bool is_mapped(uintptr_t start, size_t length)
{
    return SYSCALL(msync, start, length, MS_ASYNC) == 0;
}

static bool can_populate(void)
{
    static enum {
        UNKNOWN,
        YES,
        NO
    } answer;
    if (answer == UNKNOWN)
        answer = populate(align_down((uintptr_t)&answer, vm_page_size()), 1) == EINVAL ? NO : YES;
    return answer == YES;
}

/* ENOMEM stands both for a hole and for a kernel that is short of memory. To take the second for
 * the first would hide roots. */
static bool is_about_the_memory(int error, uintptr_t start, size_t length)
{
    return error == EINVAL || error == EFAULT || error == EHWPOISON || !is_mapped(start, length);
}

bool range_is_readable(struct range range)
{
    const uintptr_t start = align_down(range.start, vm_page_size());
    if (range.end < range.start)
        return false;
    if (can_populate()) {
        const int error = populate(start, range.end - start);
        if (!error || is_about_the_memory(error, start, range.end - start))
            return !error;
    }
    for (uintptr_t page = start; page < range.end; page += vm_page_size())
        if (!vm_is_readable(page))
            return false;
    return true;
}

static uintptr_t next_page(uintptr_t address, uintptr_t limit)
{
    return address + min_size(vm_page_size() - address % vm_page_size(), limit - address);
}

static uintptr_t first_readable(struct range range)
{
    for (size_t skipped = 1; range.start < range.end; skipped++) {
        if (range_is_readable((struct range){range.start, range.start + 1}))
            break;
        range.start = next_page(range.start, range.end);
        struct range mapping;
        if (skipped == LONG_GAP_PAGES && tasks_next_readable_mapping(range.start, &mapping))
            range.start = clamp_size(mapping.start, range.start, range.end);
    }
    return range.start;
}

static uintptr_t first_unreadable(struct range range)
{
    while (!range_is_readable(range)) {
        const uintptr_t middle = next_page(range.start + range_length(range) / 2, range.end);
        const uintptr_t split = middle < range.end ? middle : next_page(range.start, range.end);
        if (split == range.end)
            return range.start;
        if (range_is_readable((struct range){range.start, split}))
            range.start = split;
        else
            range.end = split;
    }
    return range.end;
}

struct range take_readable(struct range *range)
{
    struct range part = *range;
    if (part.start < part.end && !range_is_readable(part)) {
        part.start = first_readable(part);
        part.end = part.start < part.end ? first_unreadable(part) : part.end;
    }
    range->start = part.end;
    return part;
}

uintptr_t start_of_mapped_run(uintptr_t end)
{
    size_t step = vm_page_size();
    for (; is_mapped(end - step, step); step *= 2)
        end -= step;
    for (; step >= vm_page_size(); step /= 2)
        if (is_mapped(end - step, step))
            end -= step;
    return end;
}
