#include "os/own_pages.h"

#include "base/atomic.h"
#include "base/bits.h"
#include "os/arch.h"
#include "os/vm.h"

#include <sys/mman.h>

/* The smallest page there is. */
#define UNIT (4 * KIB)
#define WORD_SPAN (64 * UNIT)
#define LEAF_SPAN ((uintptr_t)1 << 32)
#define LEAF_SIZE (LEAF_SPAN / UNIT / 8)

typedef _Atomic uint64_t page_bits;

static page_bits *_Atomic leaves[1 << 16];
static _Atomic bool is_stopped;

static struct {
    _Atomic uintptr_t start; /* claims the slot */
    _Atomic uintptr_t end;
} reservations[8];

/* The linker defines these. */
extern HIDDEN const char __ehdr_start[], _end[];

struct range own_library(void)
{
    return (struct range){(uintptr_t)__ehdr_start, align_up((uintptr_t)_end, vm_page_size())};
}

void own_pages_stop_recording(void)
{
    store_relaxed(&is_stopped, true);
}

static page_bits *word_of(uintptr_t address)
{
    page_bits *const leaf =
        address / LEAF_SPAN < COUNT_OF(leaves) ? leaves[address / LEAF_SPAN] : NULL;
    return leaf ? &leaf[address % LEAF_SPAN / WORD_SPAN] : NULL;
}

static void set_bits(struct range range, bool is_own)
{
    for (uintptr_t at = range.start, next; at < range.end; at = next) {
        next = min_size(align_up(at + 1, WORD_SPAN), range.end);
        const uint64_t pages = low_bits((next - at) / UNIT) << (at / UNIT % 64);
        page_bits *const word = word_of(at);
        if (word && is_own)
            *word |= pages;
        else if (word && *word & pages)
            *word &= ~pages;
    }
}

static void add_leaf(size_t index)
{
    const long result =
        SYSCALL(mmap, 0, LEAF_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (syscall_failed(result))
        return;
    if (atomic_compare_exchange_strong(&leaves[index], &(page_bits *){NULL}, (page_bits *)result))
        set_bits(range_at((void *)result, LEAF_SIZE), true);
    else
        SYSCALL(munmap, result, LEAF_SIZE);
}

void own_pages_add(struct range range)
{
    if (load_relaxed(&is_stopped))
        return;
    for (size_t i = range.start / LEAF_SPAN; i * LEAF_SPAN < range.end && i < COUNT_OF(leaves); i++)
        if (!leaves[i])
            add_leaf(i);
    set_bits(range, true);
}

void own_pages_add_reservation(struct range range)
{
    for (size_t i = 0; i < COUNT_OF(reservations) && !load_relaxed(&is_stopped); i++) {
        if (atomic_compare_exchange_strong(&reservations[i].start, &(uintptr_t){0}, range.start)) {
            reservations[i].end = range.end;
            return;
        }
    }
}

static struct range reservation(size_t index)
{
    const uintptr_t start = reservations[index].start;
    return (struct range){start, max_size(start, reservations[index].end)};
}

void own_pages_remove(struct range range)
{
    if (load_relaxed(&is_stopped))
        return;
    for (size_t i = 0; i < COUNT_OF(reservations); i++) {
        if (ranges_overlap(reservation(i), range)) {
            reservations[i].end = 0;
            reservations[i].start = 0;
        }
    }
    set_bits(range, false);
}

struct stretch {
    bool is_own;
    uintptr_t end;
};

/* What follows the end may be of the same kind. */
static struct stretch stretch_at(uintptr_t address)
{
    const page_bits *const word = word_of(address);
    uintptr_t end = align_up(address + 1, word ? WORD_SPAN : LEAF_SPAN);
    for (size_t i = 0; i < COUNT_OF(reservations); i++) {
        const struct range reserved = reservation(i);
        if (range_holds(reserved, address))
            return (struct stretch){true, reserved.end};
        if (reserved.start > address)
            end = min_size(end, reserved.start);
    }
    const uint64_t pages = word ? *word >> (address / UNIT % 64) : 0;
    const uint64_t others = pages & 1 ? ~pages : pages;
    if (others)
        end = min_size(end, align_down(address, UNIT) + lowest_bit(others) * UNIT);
    return (struct stretch){pages & 1, end};
}

static void skip_while(struct range *range, bool is_own)
{
    while (range->start < range->end && stretch_at(range->start).is_own == is_own)
        range->start = min_size(stretch_at(range->start).end, range->end);
}

struct range take_foreign(struct range *range)
{
    skip_while(range, true);
    const uintptr_t start = range->start;
    skip_while(range, false);
    return (struct range){start, range->start};
}
