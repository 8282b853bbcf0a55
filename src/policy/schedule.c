#include "policy/schedule.h"

/* Shares of one core. */
static const double sensor_budget = 0.0055;
static const double watch_budget = 0.005;
static const double collapse_budget = 0.002;
static const double report_budget = 0.001;
static const double timeline_budget = 0.0005;

/* The first few rounds are short whatever they cost: the heap is often still loading in the very
 * first, and first verdicts should come soon. */
enum {
    EAGER_ROUNDS = 3
};

enum {
    WIDEST_PROBE = 4
};

static struct duration paced(struct duration wanted, size_t rounds_done, struct duration cpu,
                             double budget)
{
    const struct duration affordable = {(int64_t)((double)cpu.ns / budget)};
    return rounds_done < EAGER_ROUNDS || affordable.ns < wanted.ns ? wanted : affordable;
}

struct duration window_length(size_t windows_done, struct duration cpu)
{
    return paced(milliseconds(1000), windows_done, cpu, sensor_budget);
}

/* Each probe interrupts the processors that run the program, which in some virtual machines costs
 * far more than its pages do. */
size_t next_probe_width(size_t width, struct duration arming)
{
    if (arming.ns > milliseconds(6).ns)
        return min_size(2 * width, WIDEST_PROBE);
    return arming.ns < milliseconds(2).ns ? max_size(width / 2, 1) : width;
}

struct duration watch_interval(struct duration cost)
{
    return paced(WATCH_TICK, EAGER_ROUNDS, cost, watch_budget);
}

/* Each blocked thread makes its call again when a watch begins. */
struct duration watch_allowance(size_t threads)
{
    return (struct duration){milliseconds(4).ns + (int64_t)threads * 5000};
}

struct duration report_interval(size_t reports_done, struct duration cpu)
{
    const struct duration wanted = milliseconds(reports_done < 4 ? 1000 << reports_done : 10000);
    return paced(wanted, reports_done, cpu, report_budget);
}

/* A long step takes many points, to find its peak. A thread that wakes each second must not just
 * miss its turn. */
struct duration point_interval(size_t points, struct duration step, struct duration cpu)
{
    const struct duration longest = milliseconds(900);
    return paced(step.ns < longest.ns ? step : longest, points, cpu, timeline_budget);
}

/* Debt is carried over, since one collapse can cost several windows' worth. */
struct duration collapse_allowance(struct duration left, struct duration window)
{
    const struct duration sum = {left.ns + (int64_t)((double)window.ns * collapse_budget)};
    return sum.ns < COLLAPSE_SAVINGS.ns ? sum : COLLAPSE_SAVINGS;
}

/* A decay reads one descriptor per slab. */
struct duration decay_interval(size_t heap_bytes)
{
    return milliseconds(1000 * (int64_t)max_size(1, heap_bytes / (4 * GIB)));
}
