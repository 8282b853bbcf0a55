#include "os/vm.h"

#include "os/arch.h"
#include "os/own_pages.h"
#include "os/sandbox.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

#ifndef MADV_COLLAPSE
#define MADV_COLLAPSE 25
#endif

size_t vm_page_size(void)
{
    return (size_t)getpagesize();
}

static int advise(struct range range, int advice)
{
    if (!sandbox_enter())
        return EPERM;
    const long result = SYSCALL(madvise, range.start, range_length(range), advice);
    sandbox_leave();
    return (int)-result;
}

static uintptr_t map(size_t size)
{
    const long result =
        SYSCALL(mmap, 0, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return syscall_failed(result) ? 0 : (uintptr_t)result;
}

bool vm_unmap(struct range range)
{
    own_pages_remove(range);
    return range.start == range.end || SYSCALL(munmap, range.start, range_length(range)) == 0;
}

static uintptr_t map_aligned(size_t size, size_t alignment)
{
    size_t padded;
    if (__builtin_add_overflow(size, alignment - vm_page_size(), &padded))
        return 0;
    const uintptr_t low = map(padded);
    if (!low)
        return 0;
    /* The kernel maps downwards, so the highest place is next to the previous mapping. */
    const uintptr_t start = align_down(low + padded - size, alignment);
    vm_unmap((struct range){low, start});
    vm_unmap((struct range){start + size, low + padded});
    return start;
}

void *vm_map(size_t size, size_t alignment)
{
    const uintptr_t start = map_aligned(size, max_size(alignment, vm_page_size()));
    if (!start)
        return NULL;
    own_pages_add((struct range){start, start + size});
    advise((struct range){start, start + size}, MADV_NOHUGEPAGE);
    return (void *)start;
}

void *vm_remap(struct range range, size_t new_size)
{
    own_pages_remove(range);
    const long result = SYSCALL(mremap, range.start, range_length(range), new_size, MREMAP_MAYMOVE);
    return syscall_failed(result) ? NULL : (void *)result;
}

void *vm_reserve(size_t size, int protection)
{
    size = align_up(size, vm_page_size());
    const long result = SYSCALL(mmap, 0, size + HUGE_PAGE_SIZE, protection,
                                MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (syscall_failed(result))
        return NULL;
    const struct range padded = range_at((void *)result, size + HUGE_PAGE_SIZE);
    const struct range kept = range_at((void *)align_up(padded.start, HUGE_PAGE_SIZE), size);
    vm_unmap((struct range){padded.start, kept.start});
    vm_unmap((struct range){kept.end, padded.end});
    own_pages_add_reservation(kept);
    advise(kept, MADV_NOHUGEPAGE);
    return (void *)kept.start;
}

bool vm_has_room_for(size_t size)
{
    const uintptr_t start = map(size);
    return start && vm_unmap((struct range){start, start + size});
}

/* The kernel reads the new signal mask before it checks the operation, so a call with no valid
 * operation does nothing but say whether that read worked. */
bool vm_probe(uintptr_t address)
{
    return address && SYSCALL(rt_sigprocmask, -1, address, NULL, sizeof(uint64_t)) == -EINVAL;
}

bool vm_is_readable(uintptr_t address)
{
    if (!sandbox_enter())
        return false;
    const bool is_readable = vm_probe(address);
    sandbox_leave();
    return is_readable;
}

bool vm_discard(struct range range)
{
    return advise(range, MADV_DONTNEED) == 0;
}

void vm_populate(struct range range)
{
    advise(range, MADV_POPULATE_WRITE);
}

int vm_mark_cold(struct range range)
{
    return advise(range, MADV_COLD);
}

/* The kernel puts a page that it found no swap for back on the active list. */
int vm_page_out(struct range range)
{
    const int error = advise(range, MADV_PAGEOUT);
    return error ? error : vm_mark_cold(range);
}

size_t vm_resident_bytes(struct range range)
{
    if (!sandbox_enter())
        return 0;
    size_t pages = 0;
    enum {
        BATCH = 64
    };
    const size_t step = BATCH * vm_page_size();
    for (uintptr_t at = range.start; at < range.end; at += step) {
        unsigned char states[BATCH] = {0};
        SYSCALL(mincore, at, min_size(step, range.end - at), states);
        for (size_t i = 0; i < BATCH; i++)
            pages += states[i] & 1;
    }
    sandbox_leave();
    return pages * vm_page_size();
}

/* Read-ahead advice is the one flag of a mapping that changes nothing a program can observe. */
int vm_set_tag(struct range range, enum vm_tag tag)
{
    static const int advice[] = {
        [VM_TAG_NONE] = MADV_NORMAL,
        [VM_TAG_ODD] = MADV_RANDOM,
        [VM_TAG_EVEN] = MADV_SEQUENTIAL,
    };
    return advise(range, advice[tag]);
}

/* A huge page spans one page of table entries: 32 or 512 MiB with pages of 16 or 64 KiB. */
static bool has_huge_pages_of_our_size(void)
{
    return vm_page_size() / sizeof(uint64_t) * vm_page_size() == HUGE_PAGE_SIZE;
}

/* The huge page outlasts the permission. Withdrawing that keeps the mapping in one piece, and keeps
 * khugepaged from refilling the run after we split or discard part of it. */
bool vm_collapse(struct range run)
{
    if (!has_huge_pages_of_our_size() || advise(run, MADV_HUGEPAGE) != 0)
        return false;
    const bool collapsed = advise(run, MADV_COLLAPSE) == 0;
    advise(run, MADV_NOHUGEPAGE);
    return collapsed;
}

/* With the permission withdrawn, as above. */
void vm_populate_huge(struct range run)
{
    advise(run, MADV_HUGEPAGE);
    vm_populate(run);
    advise(run, MADV_NOHUGEPAGE);
}

/* The kernel splits a huge page when advice covers only part of it. */
void vm_split(struct range run)
{
    vm_mark_cold((struct range){run.start, run.start + vm_page_size()});
}

bool vm_protect(struct range range, int protection)
{
    const uintptr_t start = align_down(range.start, vm_page_size());
    return SYSCALL(mprotect, start, range.end - start, protection) == 0;
}
