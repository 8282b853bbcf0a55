#include "managed/phase.h"

#include "trace/world.h"

#include <string.h>

enum {
    LONGEST_STEP = EPOCH_COUNT / 8
};

struct phase phase = {.good = FIRST_COLOUR, .marking_colour = FIRST_COLOUR};
_Alignas(CACHE_LINE) struct hh_barrier_ hh_barrier_state_ = {
    .load_colour = FIRST_COLOUR,
    .largest_address = LARGEST_ADDRESS,
    .store_colour = FIRST_COLOUR,
    .ages = (const uint8_t[]){AGE_OLD},
};

void publish_ages(void)
{
    _Static_assert(PAGE_BYTES == 1 << 18, "hotheap.h has the shift");
    hh_barrier_state_.ages = space.ages;
    hh_barrier_state_.age_mask = space.age_mask;
}

/* Epoch 0 is never used, so no slot has this colour. */
void divert_loads(bool always)
{
    __atomic_store_n(&hh_barrier_state_.load_colour, always ? COLOUR_OF_COLLECTOR : phase.good,
                     __ATOMIC_RELAXED);
}

void divert_stores(bool always)
{
    always |= phase.is_marking && phase.logs_stores;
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

/* A held colour may yet be stored, so it stays barred until a whole marking has passed over the
 * slots since it was last seen. */
static uint64_t seen_lately[EPOCH_COUNT / 64];
static uint64_t seen_before_marking[EPOCH_COUNT / 64];

void flip_colour(const struct stopped_world *world)
{
    world_visit_roots(world, note_held_epochs, seen_lately);
    size_t epoch = phase.good >> EPOCH_SHIFT;
    for (size_t step = 0; step < LONGEST_STEP; step++) {
        epoch = epoch % (EPOCH_COUNT - 1) + 1;
        if (!((seen_lately[epoch / 64] | seen_before_marking[epoch / 64]) & bit(epoch)))
            break;
    }
    const uintptr_t before = phase.good;
    phase.good = epoch << EPOCH_SHIFT;
    phase.epochs += epochs_since(before);
    divert_loads(false);
    divert_stores(false);
}

void phase_start_marking(const struct stopped_world *world, struct marking_order order,
                         bool logs_stores)
{
    for (size_t i = 0; i < COUNT_OF(seen_lately); i++)
        seen_before_marking[i] |= seen_lately[i];
    memset(seen_lately, 0, sizeof seen_lately);
    flip_colour(world);
    phase.hot_epochs = order.warm_since ? min_size(phase.epochs - order.warm_since, OLDEST_EPOCH)
                                        : epochs_since(phase.marking_colour);
    phase.traces_cold = order.traces_cold;
    phase.marking_colour = phase.good;
    phase.cycle++;
    phase.is_marking = true;
    phase.logs_stores = logs_stores;
    phase.has_newborn_corpses = false;
    divert_stores(false);
}

void phase_leave_corpses(const struct stopped_world *world)
{
    flip_colour(world);
    phase.relocations_since_marking++;
    phase.hot_epochs++;
    phase.has_newborn_corpses = true;
}

void phase_end_marking(void)
{
    memset(seen_before_marking, 0, sizeof seen_before_marking);
    phase.is_marking = false;
    phase.relocations_since_marking = phase.has_newborn_corpses;
    phase.weaks_unswept = true;
    divert_stores(false);
}
