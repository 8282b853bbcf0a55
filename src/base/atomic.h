/* Short names for the memory orders in use.
 *
 * A relaxed access pairs with nothing: the value is a statistic or a hint, or a lock orders it.
 * Each use of acquire or release says what it pairs with. */
#pragma once

#include <stdatomic.h>

#define load_relaxed(object) atomic_load_explicit(object, memory_order_relaxed)
#define store_relaxed(object, value) atomic_store_explicit(object, value, memory_order_relaxed)
#define add_relaxed(object, value) atomic_fetch_add_explicit(object, value, memory_order_relaxed)
#define sub_relaxed(object, value) atomic_fetch_sub_explicit(object, value, memory_order_relaxed)
#define load_acquire(object) atomic_load_explicit(object, memory_order_acquire)
#define store_release(object, value) atomic_store_explicit(object, value, memory_order_release)

/* Fetches a line so that a write, or a locked instruction, need not wait for it. */
static inline void prefetch_for_write(const void *address)
{
#ifdef __x86_64__
    __asm__("prefetchw (%0)" : : "r"(address)); /* the builtin needs a flag for this */
#else
    __builtin_prefetch(address, 1);
#endif
}

/* Reads a plain field that another thread may be writing. The value may be stale. */
#define peek(field) __atomic_load_n(&(field), __ATOMIC_RELAXED)
