#include "malloc/routes.h"

#include "base/notes.h"
#include "os/modules.h"
#include "pages/metadata.h"

_Alignas(CACHE_LINE) hint_cell first_hints[HINT_ROWS][64];
struct route routes[ROUTE_LIMIT];

static size_t route_count;

static uint16_t hint_of(const struct route *route)
{
    return (uint16_t)(POOL_LIMIT + (route - routes));
}

static hint_cell *cell_of(const struct route *route)
{
    if (route->parent < POOL_LIMIT)
        return &first_hints[hint_index(route->address, HINT_ROWS)][route->parent];
    return &route_named(route->parent)->callers[hint_index(route->address, CALLER_HINTS)];
}

/* Chains the routes that share this one's cell, and points the cell at them. */
static void link_cell(const struct route *changed)
{
    hint_cell *const cell = cell_of(changed);
    const uint16_t parent = changed->parent;
    uint16_t hint = parent < POOL_LIMIT ? parent : load_relaxed(&route_named(parent)->pool);
    size_t sharers = 0;
    for (size_t i = route_count; i-- > 0;) {
        if (routes[i].parent != parent || cell_of(&routes[i]) != cell)
            continue;
        store_release(&routes[i].otherwise, hint);
        hint = hint_of(&routes[i]);
        sharers++;
    }
    if (sharers == 1 && load_relaxed(&changed->rule).base == FRAME_UNKNOWN)
        hint = load_relaxed(&changed->pool);
    store_release(cell, (uint16_t)(parent < POOL_LIMIT ? hint - parent : hint));
}

/* Sends a wrapper's callers to its pool, except those that have routes. */
static bool fill_callers(struct route *wrapper)
{
    if (!wrapper->callers)
        wrapper->callers = metadata_allocate(CALLER_HINTS * sizeof(hint_cell), CACHE_LINE);
    if (!wrapper->callers)
        return false;
    for (size_t i = 0; i < CALLER_HINTS; i++)
        store_release(&wrapper->callers[i], load_relaxed(&wrapper->pool));
    for (const struct route *route = wrapper + 1; route < routes + route_count; route++)
        if (route->parent == hint_of(wrapper))
            link_cell(route);
    return true;
}

static struct route *find_or_add(struct route_id parent, uintptr_t address)
{
    for (struct route *route = routes; route < routes + route_count; route++)
        if (route->parent == parent.index && route->address == address)
            return route;
    if (route_count == ROUTE_LIMIT) {
        note_set(NOTE_TABLE_FULL, 0);
        return NULL;
    }
    routes[route_count].address = address;
    routes[route_count].parent = parent.index;
    return &routes[route_count++];
}

static void set_rule(struct route *route, struct unwind_rule rule)
{
    const bool is_simple = rule.base == FRAME_FROM_SP;
    if (is_simple)
        route->simple_offset = unwind_return_offset(rule);
    store_release(&route->simple_address, is_simple ? route->address : 0);
    store_release(&route->rule, rule);
}

struct route_id route_set(struct route_id parent, uintptr_t address, struct unwind_rule rule,
                          struct pool_id pool)
{
    struct route *const route =
        parent.index == NO_ROUTE.index ? NULL : find_or_add(parent, address);
    if (!route)
        return NO_ROUTE;
    store_release(&route->pool, pool.index);
    const bool steps = rule.base != FRAME_UNKNOWN && fill_callers(route);
    set_rule(route, steps ? rule : (struct unwind_rule){0});
    link_cell(route);
    return steps ? (struct route_id){hint_of(route)} : NO_ROUTE;
}

void routes_forget_unloaded(void)
{
    for (struct route *route = routes; route < routes + route_count; route++)
        if (!address_is_in_module(route->address - 1))
            set_rule(route, (struct unwind_rule){0});
}
