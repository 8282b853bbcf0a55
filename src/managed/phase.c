#include "managed/phase.h"

#include "trace/world.h"

#include <string.h>

#define FIRST_COLOUR ((uintptr_t)1 << EPOCH_SHIFT)

enum {
    LONGEST_STEP = EPOCH_COUNT / 8
};

struct phase phase = {.good = FIRST_COLOUR, .marking_colour = FIRST_COLOUR};
struct hh_barrier_ hh_barrier_state_ = {FIRST_COLOUR, LARGEST_ADDRESS, FIRST_COLOUR};

/* Epoch 0 is never used, so no slot has this colour. */
void divert_loads(bool always)
{
    __atomic_store_n(&hh_barrier_state_.load_colour, always ? COLOUR_OF_COLLECTOR : phase.good,
                     __ATOMIC_RELAXED);
}

void divert_stores(bool always)
{
    __atomic_store_n(&hh_barrier_state_.store_colour, always ? 0 : phase.good, __ATOMIC_RELAXED);
}

/* A load holds a coloured address, and a store may hold the bare colour. */
static void note_held_epochs(struct range words, enum root_kind kind, void *context)
{
    uint64_t *const held = context;
    const struct range heap = used_addresses();
    for (const uintptr_t *word = (void *)words.start;
         kind == ROOT_THREAD && word < (uintptr_t *)words.end; word++) {
        const size_t epoch = *word >> EPOCH_SHIFT;
        if (epoch < EPOCH_COUNT && (!address_in(*word) || range_holds(heap, address_in(*word))))
            held[epoch / 64] |= bit(epoch);
    }
}

/* A held colour may yet be stored. So the flip also passes any that lies so near ahead that it
 * could become good before a marking has renewed that slot. */
void flip_colour(const struct stopped_world *world)
{
    static uint64_t held[EPOCH_COUNT / 64];
    memset(held, 0, sizeof held);
    world_visit_roots(world, note_held_epochs, held);

    const size_t current = phase.good >> EPOCH_SHIFT;
    size_t step = 1;
    for (size_t ahead = 1; ahead <= step + 2 * EPOCHS_PER_MARKING && step < LONGEST_STEP; ahead++) {
        const size_t epoch = (current + ahead) % EPOCH_COUNT;
        if (held[epoch / 64] & bit(epoch))
            step = ahead + 1;
    }
    phase.good = max_size((current + step) % EPOCH_COUNT, 1) << EPOCH_SHIFT;
    divert_loads(false);
    divert_stores(false);
}
