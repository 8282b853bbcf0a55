#include "policy/retention.h"

enum {
    MOST_PATIENCE = 4 /* doublings, up to half of what is held */
};

bool is_too_much_at_peak(size_t idle, size_t held)
{
    return idle > max_size(MIB, held / 32);
}

bool should_shed_at_peak(struct shedding *history, size_t idle, size_t held)
{
    const size_t in_use = excess(held, idle);
    if (in_use > history->level + history->level / 4)
        *history = (struct shedding){.level = in_use};
    if (!is_too_much_at_peak(idle >> min_size(history->repeats, MOST_PATIENCE), held))
        return false;
    history->repeats++;
    return true;
}

bool is_too_sparse(size_t slab_count, size_t free_blocks, size_t blocks_per_slab)
{
    return free_blocks > max_size(slab_count / 3, 8) * blocks_per_slab;
}

bool is_too_large_for_locality(size_t held)
{
    return held >= 64 * MIB;
}

size_t bin_capacity(size_t block_size)
{
    return clamp_size(64 * KIB / block_size, 4, 256);
}
