#include "policy/young.h"

#define SHORTEST_STRETCH (8 * MIB)

enum {
    MOST_DOUBLINGS = 5,   /* of the stretch */
    LASTING_SUCCESS = 16, /* collections; also how often longer ageing is tried again */
};

size_t young_eden_size(const struct young_policy *policy)
{
    return max_size(policy->eden, SMALLEST_EDEN);
}

/* Its survivors need room too, and the old generation a runway. */
size_t largest_eden(size_t room)
{
    return room / 8;
}

/* Waking a helper takes about as long as copying 128 KiB. Racing for each object nearly doubles its
 * cost, so two threads are no faster than one. */
static size_t threads_for(size_t survived, size_t processors)
{
    const size_t threads = min_size(survived / (256 * KIB), processors);
    return threads > 2 ? threads : 1;
}

struct young_plan young_plan(const struct young_policy *policy, struct duration pause_target,
                             size_t processors)
{
    return (struct young_plan){
        .tenuring_age = (uint8_t)(LONGEST_TENURING - policy->haste),
        .threads = threads_for(policy->survived, processors),
        .time_limit = {!policy->is_proven ? pause_target.ns / 2 : pause_target.ns / 2 * 3},
    };
}

/* Eden is tried again at both ends in turn. A large one lets structures of some megabytes die in
 * it, and a small one keeps the pause short where a fixed share survives. */
size_t young_give_up(struct young_policy *policy)
{
    const size_t stretch = SHORTEST_STRETCH << min_size(policy->stretches, MOST_DOUBLINGS);
    *policy = (struct young_policy){.eden = policy->stretches % 2 ? policy->largest : SMALLEST_EDEN,
                                    .largest = policy->largest,
                                    .survived = MIB,
                                    .haste = LONGEST_TENURING - 1,
                                    .stretches = policy->stretches + 1};
    return stretch;
}

/* Ageing pays only while what has survived once still tends to die. */
static void adapt_tenuring(struct young_policy *policy, struct young_outcome outcome)
{
    const bool keeps_surviving =
        policy->aged > 64 * KIB && outcome.survived_again > policy->aged / 4 * 3;
    if (keeps_surviving && policy->haste < LONGEST_TENURING - 1)
        policy->haste++;
    else if (policy->haste > 0 && policy->successes % LASTING_SUCCESS == LASTING_SUCCESS / 4)
        policy->haste--;
    policy->aged = outcome.survived - outcome.promoted;
}

/* Doubling eden at most doubles the copying, and does nothing to the rest of the pause. */
static bool has_time_to_grow(struct young_outcome outcome, struct duration target)
{
    return outcome.pause.ns + outcome.copying.ns < target.ns / 8 * 7 ||
           outcome.copying.ns < target.ns / 8;
}

/* Eden grows until its pauses take under 3% of the time. */
static size_t next_size(size_t size, struct young_outcome outcome, struct young_limits limits)
{
    if (outcome.is_cut_short)
        return size / 2;
    if (outcome.pause.ns > limits.pause_target.ns && outcome.copying.ns > outcome.pause.ns / 2)
        return size / 8 * 7;
    if (outcome.pause.ns * 80 < limits.interval.ns)
        return size / 8 * 7;
    const bool should_grow = outcome.pause.ns * 33 > limits.interval.ns &&
                             outcome.allocated > size / 2 &&
                             has_time_to_grow(outcome, limits.pause_target);
    return should_grow ? size * 2 : size;
}

static bool do_many_survive(struct young_outcome outcome)
{
    return outcome.survived - outcome.survived_again > outcome.allocated / 3;
}

/* Either too much survives and a larger eden is out of reach, or the roots alone take too long. */
static bool was_futile(struct young_outcome outcome, bool will_grow, struct duration target)
{
    return outcome.is_cut_short || outcome.pause.ns - outcome.copying.ns > 4 * target.ns ||
           (do_many_survive(outcome) && !will_grow);
}

size_t young_adapt(struct young_policy *policy, struct young_outcome outcome,
                   struct young_limits limits)
{
    const size_t size = young_eden_size(policy);
    policy->largest = clamp_size(limits.old_bytes / 8, 8 * MIB, 64 * MIB);
    const size_t next = min_size(next_size(size, outcome, limits), policy->largest);
    const bool is_futile = was_futile(outcome, next > size, limits.pause_target);
    policy->failures = is_futile ? policy->failures + 1 : 0;
    policy->successes = is_futile ? 0 : policy->successes + 1;
    if (policy->failures >= 3 || (is_futile && !policy->is_proven))
        return young_give_up(policy);
    policy->is_proven |= !do_many_survive(outcome);
    if (policy->successes >= LASTING_SUCCESS)
        policy->stretches = 0;
    adapt_tenuring(policy, outcome);
    policy->eden = next;
    policy->survived = outcome.survived;
    return 0;
}
