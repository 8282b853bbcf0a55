#include "malloc/routes.h"

#include "base/notes.h"
#include "os/modules.h"

_Alignas(CACHE_LINE) _Atomic uint16_t route_hints[HINT_ROWS][64];
_Alignas(CACHE_LINE) struct route routes[ROUTE_SLOTS];

static size_t route_count;

static void set_hint(size_t size_class, uintptr_t address, struct route_action action)
{
    _Atomic uint16_t *const hint = &route_hints[address % HINT_ROWS][size_class];
    const bool is_direct = action.rule.base == FRAME_UNKNOWN && load_relaxed(hint) == 0;
    store_relaxed(hint, (uint16_t)(is_direct ? action.pool.index - size_class : HINT_LOOK_UP));
}

struct route_id route_set(struct route_id parent, uintptr_t address, struct route_action action)
{
    if (parent.index == NO_ROUTE.index)
        return NO_ROUTE;
    const uint64_t key = route_key(parent.index, address);
    size_t slot = hash_to_bits(key, ROUTE_BITS);
    while (load_relaxed(&routes[slot].key) && load_relaxed(&routes[slot].key) != key)
        slot = (slot + 1) % ROUTE_SLOTS;

    if (!load_relaxed(&routes[slot].key)) {
        if (route_count == ROUTE_SLOTS / 2) {
            note_set(NOTE_TABLE_FULL, 0);
            return NO_ROUTE;
        }
        route_count++;
    }
    store_relaxed(&routes[slot].action, action);
    store_release(&routes[slot].key, key);
    if (parent.index < CLASS_COUNT)
        set_hint(parent.index, address, action);
    return (struct route_id){(uint16_t)(CLASS_COUNT + slot)};
}

void routes_forget_unloaded(void)
{
    for (struct route *route = routes; route < routes + ROUTE_SLOTS; route++) {
        const uintptr_t address = load_relaxed(&route->key) >> 16;
        if (!address || address_is_in_module(address - 1))
            continue;
        const struct route_action action = load_relaxed(&route->action);
        store_relaxed(&route->action, (struct route_action){.pool = action.pool});
    }
}
