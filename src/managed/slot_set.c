#include "managed/slot_set.h"

#include "os/vm.h"

#include <sys/mman.h>

/* The words that a level needs for the addresses below `end`. */
static size_t words_at(struct range covered, size_t level, uintptr_t end)
{
    return ((end - covered.start) / sizeof(hh_ref) >> 6 * (level + 1)) + 1;
}

static size_t bytes_at(struct range covered, size_t level, uintptr_t end)
{
    return align_up(words_at(covered, level, end) * sizeof(uint64_t), vm_page_size());
}

void slot_set_cover(struct slot_set *set, struct range addresses)
{
    size_t size = 0;
    for (size_t level = 0; level < SLOT_SET_LEVELS; level++)
        size += bytes_at(addresses, level, addresses.end);
    char *tables = vm_reserve(size, PROT_READ | PROT_WRITE);
    if (!tables)
        return;
    for (size_t level = 0; level < SLOT_SET_LEVELS; level++) {
        set->levels[level] = (uint64_t *)tables;
        tables += bytes_at(addresses, level, addresses.end);
    }
    set->covered = addresses;
}

static size_t index_of(const struct slot_set *set, uintptr_t address)
{
    return (address - set->covered.start) / sizeof(hh_ref);
}

static bool has_bit(const uint64_t *words, size_t index)
{
    return peek(words[index / 64]) & bit(index);
}

bool slot_set_has(const struct slot_set *set, const hh_ref *slot)
{
    return has_bit(set->levels[0], index_of(set, (uintptr_t)slot));
}

/* From the top down, so that a fork never finds a member without its summaries. */
bool slot_set_add(struct slot_set *set, const hh_ref *slot)
{
    if (slot_set_has(set, slot))
        return false;
    for (size_t level = SLOT_SET_LEVELS; level-- > 0;) {
        const size_t index = index_of(set, (uintptr_t)slot) >> 6 * level;
        if (!has_bit(set->levels[level], index))
            __atomic_fetch_or(&set->levels[level][index / 64], bit(index), __ATOMIC_SEQ_CST);
    }
    return true;
}

void slot_set_move(struct slot_set *set, struct range from, uintptr_t to)
{
    const size_t first = index_of(set, from.start);
    const size_t end = index_of(set, from.end);
    for (size_t base = align_down(first, 64); base < end; base += 64) {
        uint64_t *const word = &set->levels[0][base / 64];
        uint64_t members = peek(*word) & ~low_bits(excess(first, base)) & low_bits(end - base);
        if (members)
            __atomic_fetch_and(word, ~members, __ATOMIC_SEQ_CST);
        for (; members; members &= members - 1)
            slot_set_add(set, (hh_ref *)to + (base + lowest_bit(members) - first));
    }
}

/* Reads first, so that an empty part of a table does not become resident. */
static uint64_t take_word(uint64_t *word)
{
    const uint64_t bits = *word;
    if (bits)
        *word = 0;
    return bits;
}

void slot_set_drain(struct slot_set *set, uintptr_t end, slot_visitor *visit, void *context)
{
    hh_ref *const slots = (hh_ref *)set->covered.start;
    const size_t top_words = slots ? words_at(set->covered, 2, end) : 0;
    for (size_t top = top_words; top-- > 0;) {
        for (uint64_t middles = take_word(&set->levels[2][top]); middles;) {
            const size_t middle = top * 64 + take_highest_bit(&middles);
            for (uint64_t lows = take_word(&set->levels[1][middle]); lows;) {
                const size_t low = middle * 64 + take_highest_bit(&lows);
                for (uint64_t members = take_word(&set->levels[0][low]); members;)
                    visit(&slots[low * 64 + take_highest_bit(&members)], context);
            }
        }
    }
}

void slot_set_discard(struct slot_set *set, struct range addresses)
{
    if (set->covered.start)
        discard_pages_within(
            (struct range){(uintptr_t)&set->levels[0][index_of(set, addresses.start) / 64],
                           (uintptr_t)&set->levels[0][index_of(set, addresses.end) / 64]});
}
