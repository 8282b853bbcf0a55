#include "managed/use_samples.h"

#include "managed/mutator.h"

enum {
    LOADS_PER_SAMPLE = 13 /* a prime, to fall in step with few loops */
};

/* One word, so that it needs no lock. All zero for none. */
struct packed_sample {
    uint64_t page : 27;
    uint64_t type : 16;
    uint64_t thread : 15;
    uint64_t node : 4;
    uint64_t was_stale : 1;
    uint64_t is_taken : 1;
};

static _Atomic struct packed_sample samples[MOST_USE_SAMPLES];
static _Atomic size_t count;
static THREAD_LOCAL uint8_t loads;

static void add_sample(uintptr_t object, bool was_stale)
{
    const size_t index = add_relaxed(&count, 1);
    const struct user user = current_user();
    const struct packed_sample sample = {
        .page = page_index(page_of(object)) & 0x7ffffff,
        .type = type_index_in(header_of(object)) & 0xffff,
        .thread = user.thread & 0x7fffU,
        .node = user.node.index & 0xfU,
        .was_stale = was_stale,
        .is_taken = true,
    };
    if (index < MOST_USE_SAMPLES)
        store_relaxed(&samples[index], sample);
}

void sample_use(uintptr_t object, const hh_ref *slot, bool was_stale)
{
    if (++loads < LOADS_PER_SAMPLE)
        return;
    loads = 0;
    add_sample(object, was_stale);
    if (!range_holds(space.addresses, (uintptr_t)slot))
        return;
    const struct page *holder = page_of((uintptr_t)slot);
    if (page_kind(holder) == PAGE_LARGE_REST)
        holder -= holder->large_size;
    if (page_kind(holder) == PAGE_LARGE)
        add_sample(first_object_of(holder), was_stale);
}

size_t take_use_samples(struct use_sample taken[MOST_USE_SAMPLES])
{
    const size_t drawn = min_size(atomic_exchange(&count, 0), MOST_USE_SAMPLES);
    size_t length = 0;
    for (size_t i = 0; i < drawn; i++) {
        const struct packed_sample sample = atomic_exchange(&samples[i], (struct packed_sample){0});
        if (sample.is_taken)
            taken[length++] = (struct use_sample){&space.pages[sample.page],
                                                  sample.type,
                                                  {sample.thread, {sample.node}},
                                                  sample.was_stale};
    }
    return length;
}
