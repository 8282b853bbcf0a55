#include "trace/team.h"

#include "os/affinity.h"
#include "os/numa.h"
#include "policy/staffing.h"

struct seat lone_seat(void)
{
    return (struct seat){.node = numa_current_home()};
}

void team_form(struct team *team, size_t size)
{
    static uint32_t rounds;
    rounds = rounds % UINT32_MAX + 1;
    team->size = size;
    team->is_spread = false;
    team->crews[0] = (struct crew){ALL_NODES, size, 0};
    for (size_t worker = 0; worker < size; worker++)
        team->seats[worker] = (struct seat){team->crews, rounds, (uint8_t)worker, lone_seat().node};
}

static void form_crews(struct team *team)
{
    struct crew *crew_of[MAX_NODES] = {0};
    size_t count = 0;
    for (struct seat *seat = team->seats; seat < team->seats + team->size; seat++) {
        if (!crew_of[seat->node.index]) {
            team->crews[count] = (struct crew){only_node(ANY_NODE), 0, 0};
            crew_of[seat->node.index] = &team->crews[count++];
        }
        seat->crew = crew_of[seat->node.index];
        seat->crew->size++;
    }
    for (uint8_t node = 0, turn = 0; node < MAX_NODES && count > 0; node++) {
        struct crew *const crew = crew_of[node] ? crew_of[node] : &team->crews[turn++ % count];
        node_set_add(&crew->reach, (struct node){node});
    }
}

void team_spread(struct team *team, const size_t loads[MAX_NODES], bool steals_across_nodes)
{
    struct node nodes[WORKER_LIMIT];
    if (team->size == 1)
        return;
    struct node_demand demands[MAX_NODES] = {0};
    team->processors = processors_of(0);
    for (struct node home = {0}; home.index < numa_home_count(); home.index++) {
        const cpu_set_t there = numa_processors_of(home, &team->processors);
        demands[home.index] = (struct node_demand){loads[home.index], (size_t)CPU_COUNT(&there)};
    }
    if (!staff_nodes(demands, team->size, nodes))
        return;
    team->is_spread = true;
    for (size_t worker = 0; worker < team->size; worker++)
        team->seats[worker].node = nodes[worker];
    if (!steals_across_nodes)
        form_crews(team);
}

struct run {
    const struct team *team;
    team_job *job;
    void *context;
};

/* A helper stays bound until its next seat. The caller has other work, unless someone has moved it
 * meanwhile, as taskset does. */
static void take_seat(size_t worker, void *context)
{
    const struct run *const run = context;
    const struct team *const team = run->team;
    const struct seat seat = team->seats[worker];
    if (!team->is_spread) {
        run->job(seat, run->context);
        return;
    }
    const cpu_set_t on_node = numa_processors_of(seat.node, &team->processors);
    if (!is_running_on(&on_node))
        run_on(&on_node);
    run->job(seat, run->context);
    if (worker == 0 && is_running_on(&on_node))
        run_on(&team->processors);
}

void team_run(struct team *team, team_job *job, void *context)
{
    workers_run(team->size, take_seat, &(struct run){team, job, context});
}
