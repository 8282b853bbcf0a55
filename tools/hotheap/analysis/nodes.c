#include "analysis/nodes.h"

#include "document/report.h"

json_t *numa_part(const json_t *report, const char *key)
{
    return json_object_get(json_object_get(report, "numa"), key);
}

bool is_far_node(const json_t *node)
{
    return json_is_false(json_object_get(node, "has_processors"));
}

struct node_accesses accesses_to(const json_t *report, const json_t *node, bool with_managed)
{
    struct node_accesses sum = {0};
    const json_t *const accesses = numa_part(report, "accesses");
    for (size_t i = 0; i < json_array_size(accesses); i++) {
        const json_t *const cell = json_array_get(accesses, i);
        if (number_at(cell, "memory_node") != number_at(node, "id"))
            continue;
        const double samples = number_at(cell, "malloc_samples") +
                               (with_managed ? number_at(cell, "managed_samples") : 0);
        sum.all += samples;
        if (number_at(cell, "thread_node") != number_at(node, "id"))
            sum.remote += samples;
    }
    return sum;
}
