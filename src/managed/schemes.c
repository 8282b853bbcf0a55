#include "managed/schemes.h"

#include "base/settings.h"
#include "managed/node_figures.h"
#include "managed/page_pool.h"
#include "managed/phase.h"
#include "policy/staffing.h"
#include "trace/root_batches.h"

/* Under stress, `auto` takes turns. */
static enum numa_scheme current_scheme(void)
{
    static unsigned turn;
    if (settings.stress && settings.numa_scheme == SCHEME_AUTO)
        return (enum numa_scheme)(SCHEME_AGGRESSIVE + turn++ / 3 % 3);
    return scheme_for(peek(settings.numa_scheme), heap_bytes());
}

static struct root_place place_of_root(struct mark_task root, void *scheme)
{
    return (struct root_place){
        .node = is_frozen(root.word) ? ANY_NODE : node_at(address_in(root.word)),
        .is_for_any_worker = *(const enum numa_scheme *)scheme != SCHEME_AGGRESSIVE,
    };
}

/* A slot on a young page is a pinned object's, which is then the root. The paper found little
 * locality behind the slots of old objects, so any worker may take those. */
static struct root_place place_of_young_root(struct mark_task root, void *scheme)
{
    struct root_place place = place_of_root(root, scheme);
    const uintptr_t slot = (uintptr_t)root.slot;
    if (range_holds(space.addresses, slot) && is_young(slot))
        place.node = node_at(slot);
    else if (range_holds(space.addresses, slot))
        place.is_for_any_worker = true;
    return place;
}

static void deal(struct mark_stack *stack, root_sorter *sorter)
{
    if (has_nodes())
        deal_roots(stack, sorter, &(enum numa_scheme){current_scheme()});
}

void deal_marking_roots(struct mark_stack *stack)
{
    deal(stack, place_of_root);
}

void deal_young_roots(struct mark_stack *stack)
{
    deal(stack, place_of_young_root);
}

void form_collector_team(struct team *team, size_t threads, const size_t loads[MAX_NODES])
{
    team_form(team, threads);
    if (!has_nodes())
        return;
    node_figures.scheme = current_scheme();
    team_spread(team, loads, node_figures.scheme == SCHEME_RELAXED);
}
