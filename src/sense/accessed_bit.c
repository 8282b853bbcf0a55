#include "sense/accessed_bit.h"

#include "base/notes.h"

#include <errno.h>

static void keep_if(struct probe_set *set, bool (*keep)(const struct probe *))
{
    size_t kept = 0;
    for (size_t i = 0; i < set->count; i++)
        if (keep(&set->probes[i]))
            set->probes[kept++] = set->probes[i];
    set->count = kept;
}

static bool advise(const struct probe *probe, int (*advice)(struct range))
{
    mappings_lock();
    const bool is_current = span_is_current(&probe->span);
    const int error = is_current ? advice(probe->span.range) : 0;
    mappings_unlock();
    if (error)
        note_set(error == EAGAIN ? NOTE_MAPPING_LIMIT : NOTE_ADVICE_REFUSED, error);
    return is_current && !error;
}

static bool arm(const struct probe *probe)
{
    return advise(probe, vm_mark_cold);
}

static bool isolate(const struct probe *probe)
{
    return advise(probe, mapping_isolate);
}

void accessed_bit_arm(struct probe_set *set)
{
    keep_if(set, arm);
}

struct reader {
    struct probe *next;
    struct probe *end;
};

/* A probe is several mappings if the program has protected or advised a part of it. */
static bool add_mapping(struct range mapping, const struct page_usage *usage, void *context)
{
    struct reader *const reader = context;
    while (reader->next < reader->end && reader->next->span.range.end <= mapping.start)
        reader->next++;
    if (reader->next == reader->end)
        return false;
    struct probe *const probe = reader->next;
    if (range_covers(probe->span.range, mapping)) {
        probe->covered_bytes += range_length(mapping);
        probe->usage.resident += usage->resident;
        probe->usage.swapped += usage->swapped;
        probe->usage.referenced += usage->referenced;
        probe->usage.shared += usage->shared;
        probe->usage.huge += usage->huge;
    }
    return true;
}

static bool has_result(const struct probe *probe)
{
    return probe->covered_bytes == range_length(probe->span.range) && span_is_current(&probe->span);
}

bool accessed_bit_read(struct probe_set *set)
{
    size_t spare_mappings;
    int error = proc_spare_mappings(&spare_mappings);
    if (!error && spare_mappings < MAPPINGS_LEFT_FREE + 2 * set->count) {
        note_set(NOTE_MAPPING_LIMIT, 0);
        return false;
    }
    if (!error) {
        keep_if(set, isolate);
        struct reader reader = {set->probes, set->probes + set->count};
        error = proc_visit_mappings(add_mapping, &reader);
        mappings_rejoin();
    }
    if (error) {
        note_set(NOTE_NO_PROC, error);
        return false;
    }
    keep_if(set, has_result);
    return true;
}
