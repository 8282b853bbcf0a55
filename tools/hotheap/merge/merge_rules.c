#include "merge/merge_rules.h"

#include "base/macros.h"

#include <string.h>

/* Other keys go by their type. */
static const struct merge_rule exceptions[] = {
    {"schema_version", .method = MERGE_SAME},
    {"frames", .method = MERGE_SAME},
    {"pid", .method = MERGE_SAME},
    {"parent_pid", .method = MERGE_SAME},
    {"id", .method = MERGE_SAME},
    {"node", .method = MERGE_SAME},
    {"up_to_seconds", .method = MERGE_SAME},

    {"started_at", .method = MERGE_LEAST},
    {"idle_seconds", .method = MERGE_LEAST},

    {"elapsed_seconds", .method = MERGE_MOST},
    {"step_seconds", .method = MERGE_MOST},
    {"window_seconds", .method = MERGE_MOST},
    {"age_seconds", .method = MERGE_MOST},
    {"idle_threshold_seconds", .method = MERGE_MOST},
    {"longest_pause_seconds", .method = MERGE_MOST},
    {"max_seconds", .method = MERGE_MOST},
    {"p99_seconds", .method = MERGE_MOST},
    {"marking_seconds", .method = MERGE_MOST},
    {"markers", .method = MERGE_MOST},
    {"tenuring_age", .method = MERGE_MOST},

    {"page_utilisation", MERGE_MEAN, .weight = "hot_bytes"},
    {"reheated_share", MERGE_MEAN, .weight = "ever_frozen_bytes"},
    {"share", MERGE_MEAN, .weight = "samples"},
    {"placement", MERGE_HEAVIEST, .weight = "live_bytes"},
    {"class", MERGE_HEAVIEST, .weight = "samples"},

    {"notes", MERGE_ENTRIES, .identity = {"code", "message"}},
    {"types", MERGE_ENTRIES, .identity = {"name"}},
    {"threads", MERGE_ENTRIES, .identity = {"id", "node"}},
    {"lost_through", MERGE_ENTRIES, .identity = {"id"}},
    {"accesses", MERGE_ENTRIES, .identity = {"thread_node", "memory_node"}},
    {"nodes", MERGE_ENTRIES, .identity = {"id"}, .is_sorted = true},
    {"histogram", MERGE_ENTRIES, .identity = {"up_to_seconds"}, .is_sorted = true},
    {"points", MERGE_ENTRIES, .identity = {"elapsed_seconds"}, .is_sorted = true},
};

static const enum merge_method methods_by_type[] = {
    [KEY_COUNT] = MERGE_SUM,   [KEY_SECONDS] = MERGE_SUM,    [KEY_FRACTION] = MERGE_MEAN,
    [KEY_NODE] = MERGE_SAME,   [KEY_MODULE] = MERGE_SAME,    [KEY_STRING] = MERGE_SAME,
    [KEY_BOOLEAN] = MERGE_ALL, [KEY_OBJECT] = MERGE_MEMBERS,
};

struct merge_rule merge_rule_for(const struct key *key)
{
    if (!key)
        return (struct merge_rule){.method = MERGE_SAME};
    if (key->shape == SERIES)
        return (struct merge_rule){.method = MERGE_SERIES};
    if (key->shape == ONE_VALUE && key->type == KEY_OBJECT)
        return (struct merge_rule){.method = MERGE_MEMBERS};
    for (size_t i = 0; i < COUNT_OF(exceptions); i++)
        if (exceptions[i].key[0] == key->name[0] && strcmp(exceptions[i].key, key->name) == 0)
            return exceptions[i];
    if (key->shape == ONE_VALUE)
        return (struct merge_rule){.method = methods_by_type[key->type]};
    return (struct merge_rule){.method = key->type == KEY_OBJECT ? MERGE_ENTRIES : MERGE_SAME};
}
