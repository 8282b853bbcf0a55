/* Finds the pool for an allocation from its caller, with no lock.
 *
 * A hint, indexed by the low bits of the return address and the size class, settles most calls with
 * one load. It carries no key: a light site that collides with a heavy one shares its slabs, until
 * it is heavy itself. For such collisions and for wrappers, the hint defers to the route table,
 * which is exact and can follow the stack upwards.
 *
 * Invariant route-keeps-class: whatever a racing reader sees, the pool has the right size class.
 * Invariant route-steps-exactly: a route steps only by the unwind rule of its own address. */
#pragma once

#include "base/bits.h"
#include "malloc/pools.h"
#include "os/unwind_rule.h"

enum {
    HINT_ROWS = 1024,
    HINT_LOOK_UP = POOL_LIMIT,
    ROUTE_BITS = 12,
    ROUTE_SLOTS = 1 << ROUTE_BITS,
};

/* The pool minus the class, so that 0 means the shared pool; or HINT_LOOK_UP. */
extern HIDDEN _Atomic uint16_t route_hints[HINT_ROWS][64];

/* The index of a pool, or one of POOL_LIMIT or more if route_to_pool must decide. */
ALWAYS_INLINE size_t hinted_pool(size_t size_class, uintptr_t address)
{
    return size_class + load_relaxed(&route_hints[address % HINT_ROWS][size_class]);
}

/* Names a route as the parent of those one frame up. A size class is the parent of the first. */
struct route_id {
    uint16_t index;
};

struct route_action {
    _Alignas(8) struct unwind_rule rule; /* for a wrapper: how to reach its caller */
    struct pool_id pool;                 /* unless that caller has a route too */
};

struct route {
    _Atomic uint64_t key; /* 0 if empty; its release publishes the action to route_to_pool */
    _Atomic struct route_action action;
};

extern HIDDEN struct route routes[ROUTE_SLOTS];

ALWAYS_INLINE uint64_t route_key(size_t parent, uintptr_t address)
{
    return address << 16 | parent;
}

ALWAYS_INLINE struct pool_id route_to_pool(size_t size_class, struct caller caller)
{
    struct pool_id pool = shared_pool(size_class);
    for (size_t parent = size_class;;) {
        const uint64_t key = route_key(parent, return_address(caller));
        size_t slot = hash_to_bits(key, ROUTE_BITS);
        for (uint64_t seen; (seen = load_acquire(&routes[slot].key)) != key;) {
            if (!seen)
                return pool;
            slot = (slot + 1) % ROUTE_SLOTS;
        }
        const struct route_action action = load_relaxed(&routes[slot].action);
        const uintptr_t sp = unwind_next_sp(action.rule, caller);
        pool = action.pool;
        if (!sp)
            return pool;
        caller = unwind_step(action.rule, caller, sp);
        parent = CLASS_COUNT + slot;
    }
}

/* The rest is called under the lock of the samples. */

#define NO_ROUTE ((struct route_id){UINT16_MAX})

/* Adds or changes a route. Returns NO_ROUTE if the table is full or the parent is NO_ROUTE. */
struct route_id route_set(struct route_id parent, uintptr_t address, struct route_action action);

/* Stops stepping through addresses that are in no library any more. */
void routes_forget_unloaded(void);
