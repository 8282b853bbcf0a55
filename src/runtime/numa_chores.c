#include "runtime/numa_chores.h"

#include "base/settings.h"
#include "os/numa.h"
#include "profile/following.h"
#include "sense/cold_tier.h"
#include "sense/moves.h"

void numa_chores_start(void)
{
    const bool has_tier = settings.cold_pages.kind == COLD_PAGES_NODE;
    if (has_tier || settings.numa == NUMA_MIGRATE || settings.report[0])
        numa_discover();
    if (has_tier)
        cold_tier_open(settings.cold_pages.node);
    if (settings.numa == NUMA_MIGRATE && numa_home_count() > 1 && settings.sensor != SENSOR_OFF) {
        settings.sensor = SENSOR_MPROTECT;
        following_turn_on();
    }
}

/* What is in use comes first. */
struct moment numa_chores_run(struct moment latest)
{
    following_move_some();
    cold_tier_move_some();
    return following_has_moves() || cold_tier_has_moves() ? earlier(moves_resume_at(), latest)
                                                          : latest;
}

void numa_chores_reset_in_child(void)
{
    if (numa_node_count() == 1)
        return;
    migrations_reset_in_child();
    following_reset_in_child();
    cold_tier_reset_in_child();
}
