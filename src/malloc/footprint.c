#include "malloc/footprint.h"

#include "base/atomic.h"

static struct {
    _Alignas(CACHE_LINE) _Atomic size_t now;
    _Atomic size_t peak; /* racing threads may leave it a little low */
} bytes_held;

void footprint_add(size_t bytes)
{
    const size_t now = add_relaxed(&bytes_held.now, bytes) + bytes;
    if (now > load_relaxed(&bytes_held.peak))
        store_relaxed(&bytes_held.peak, now);
}

void footprint_subtract(size_t bytes)
{
    sub_relaxed(&bytes_held.now, bytes);
}

size_t footprint(void)
{
    return load_relaxed(&bytes_held.now);
}

size_t peak_footprint(void)
{
    return load_relaxed(&bytes_held.peak);
}
