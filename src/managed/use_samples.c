#include "managed/use_samples.h"

#include "managed/mutator.h"

enum {
    LOADS_PER_SAMPLE = 13 /* a prime, to fall in step with few loops */
};

static _Atomic struct use_sample samples[MOST_USE_SAMPLES];
static _Atomic size_t count;
static THREAD_LOCAL uint8_t loads;

static void add_sample(uintptr_t object, bool was_stale)
{
    const size_t index = add_relaxed(&count, 1);
    const struct use_sample sample = {
        .page = (uint32_t)page_index(page_of(object)),
        .type = (uint16_t)type_index_in(header_of(object)),
        .user = current_home(),
        .is_taken = true,
        .was_stale = was_stale,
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
        taken[length] = atomic_exchange(&samples[i], (struct use_sample){0});
        length += taken[length].is_taken;
    }
    return length;
}
