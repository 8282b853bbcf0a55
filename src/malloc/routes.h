/* Finds the pool for an allocation from its caller, with no lock.
 *
 * A hint, indexed by the low bits of the return address and by the size class, settles most calls
 * with one load. It carries no key: a light site that collides with a heavy one shares its slabs
 * until it is heavy itself. For such collisions, and for wrappers, the hint names a route instead,
 * which compares the whole address. A wrapper's route steps one frame up the stack, to a table of
 * hints for its own callers.
 *
 * Invariant route-keeps-class: whatever a racing reader sees, the pool has the right size class.
 * Invariant route-steps-exactly: a route steps only by the unwind rule of its own address. */
#pragma once

#include "malloc/pools.h"
#include "os/unwind_rule.h"

enum {
    HINT_ROWS = 1024,
    CALLER_HINTS = 512,
    ROUTE_LIMIT = 2048,
};

/* A hint is the index of a pool, or POOL_LIMIT plus that of a route. The release that stores one
 * publishes its route to the acquires below. */
typedef _Atomic uint16_t hint_cell;

struct route {
    _Alignas(CACHE_LINE) uintptr_t address;
    hint_cell *callers;
    _Atomic struct unwind_rule rule; /* its release publishes `callers`; unknown unless a wrapper */
    hint_cell pool;                  /* for this address; for a wrapper, for its light callers */
    hint_cell otherwise;             /* for other addresses; never an earlier route */
    uint16_t parent;

    /* `address` again if the rule just adds to the stack pointer, or 0. Its release publishes the
     * offset and `callers`. */
    _Atomic uintptr_t simple_address;
    size_t simple_offset; /* see unwind_return_offset */
};

/* These hold the hint minus the size class, so that 0 means the shared pool. */
extern HIDDEN hint_cell first_hints[HINT_ROWS][64];
extern HIDDEN struct route routes[ROUTE_LIMIT];

ALWAYS_INLINE struct route *route_named(size_t hint)
{
    struct route *route = &routes[hint - POOL_LIMIT];
    __asm__("" : "+r"(route)); /* or gcc spends a register on each field's address */
    return route;
}

ALWAYS_INLINE size_t hint_index(uintptr_t address, size_t count)
{
    return address / INSTRUCTION_ALIGNMENT % count;
}

ALWAYS_INLINE size_t first_hint(size_t size_class, uintptr_t address)
{
    return size_class + load_acquire(&first_hints[hint_index(address, HINT_ROWS)][size_class]);
}

/* Steps past the commonest kind of wrapper: one level, with a frame of fixed size. If that reaches
 * a pool, replaces the hint, which names a route, with it. */
ALWAYS_INLINE bool skip_simple_wrapper(size_t *hint, struct caller caller)
{
    struct route *const route = route_named(*hint);
    if (unlikely(load_acquire(&route->simple_address) != return_address(caller)))
        return false;
    const uintptr_t address = return_address_below(caller.sp + route->simple_offset);
    const size_t next = load_acquire(&route->callers[hint_index(address, CALLER_HINTS)]);
    if (unlikely(next >= POOL_LIMIT))
        return false;
    *hint = next;
    return true;
}

/* The index of the pool that a hint leads to. */
ALWAYS_INLINE size_t follow_hint(size_t hint, struct caller caller)
{
    while (hint >= POOL_LIMIT) {
        struct route *const route = route_named(hint);
        if (unlikely(route->address != return_address(caller)))
            hint = load_acquire(&route->otherwise);
        else if (likely(unwind_step(load_acquire(&route->rule), &caller)))
            hint = load_acquire(&route->callers[hint_index(return_address(caller), CALLER_HINTS)]);
        else
            hint = load_acquire(&route->pool);
    }
    return hint;
}

/* The rest is called under the lock of the samples. */

/* A route, numbered as in a hint; or a size class, as the parent of the routes nearest malloc. */
struct route_id {
    uint16_t index;
};

#define NO_ROUTE ((struct route_id){UINT16_MAX})

/* Adds or changes a route. With a known rule it is a wrapper's, and can be a parent.
 * Returns NO_ROUTE for any other, if there is no room, and if the parent is NO_ROUTE. */
struct route_id route_set(struct route_id parent, uintptr_t address, struct unwind_rule rule,
                          struct pool_id pool);

/* Stops stepping through addresses that are in no library any more. */
void routes_forget_unloaded(void);
