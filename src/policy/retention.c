#include "policy/retention.h"

bool is_too_much_at_peak(size_t idle, size_t held)
{
    return idle > max_size(MIB, held / 32);
}

size_t bin_capacity(size_t block_size)
{
    return clamp_size(64 * KIB / block_size, 4, 256);
}
