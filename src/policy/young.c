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

/* Waking a helper takes about as long as copying 128 KiB. */
struct young_plan young_plan(const struct young_policy *policy, struct duration pause_target,
                             size_t processors)
{
    return (struct young_plan){
        .tenuring_age = (uint8_t)(LONGEST_TENURING - policy->haste),
        .threads = clamp_size(policy->survived / (256 * KIB), 1, processors),
        .time_limit = {pause_target.ns + pause_target.ns / 4},
    };
}

size_t young_give_up(struct young_policy *policy)
{
    const size_t stretch = SHORTEST_STRETCH << min_size(policy->stretches, MOST_DOUBLINGS);
    *policy =
        (struct young_policy){.haste = LONGEST_TENURING - 1, .stretches = policy->stretches + 1};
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

/* Eden grows until its pauses take under 2% of the time, but stays in proportion to the heap. */
static size_t next_size(size_t size, struct young_outcome outcome, struct young_limits limits)
{
    if (outcome.is_cut_short)
        return size / 2;
    if (outcome.pause.ns > limits.pause_target.ns && outcome.copying.ns > outcome.pause.ns / 2)
        return size / 8 * 7;
    if (outcome.pause.ns * 200 < limits.interval.ns)
        return size / 8 * 7;
    const bool should_grow = outcome.pause.ns * 50 > limits.interval.ns &&
                             outcome.allocated > size / 2 &&
                             has_time_to_grow(outcome, limits.pause_target);
    return min_size(should_grow ? size * 2 : size,
                    clamp_size(limits.old_bytes / 4, 8 * MIB, 64 * MIB));
}

/* Either too much survives and a larger eden is out of reach, or the roots alone take too long. */
static bool was_futile(struct young_outcome outcome, struct duration target)
{
    return outcome.is_cut_short || outcome.pause.ns - outcome.copying.ns > 4 * target.ns ||
           (outcome.survived - outcome.survived_again > outcome.allocated / 3 &&
            !has_time_to_grow(outcome, target));
}

size_t young_adapt(struct young_policy *policy, struct young_outcome outcome,
                   struct young_limits limits)
{
    const size_t size = young_eden_size(policy);
    const bool is_futile = was_futile(outcome, limits.pause_target);
    policy->failures = is_futile ? policy->failures + 1 : 0;
    policy->successes = is_futile ? 0 : policy->successes + 1;
    if (policy->failures >= 2)
        return young_give_up(policy);
    if (policy->successes >= LASTING_SUCCESS)
        policy->stretches = 0;
    adapt_tenuring(policy, outcome);
    policy->eden = next_size(size, outcome, limits);
    policy->survived = outcome.survived;
    return 0;
}
