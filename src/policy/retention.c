#include "policy/retention.h"

bool is_too_much_at_peak(size_t idle, size_t held)
{
    return idle > max_size(MIB, held / 32);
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
