#include "sense/demotion.h"

#include "base/notes.h"
#include "pages/mappings.h"

static bool due[GROUP_LIMIT];

void demote_span(const struct span *span)
{
    mappings_lock();
    const int error = span_is_current(span) ? vm_mark_cold(span->range) : 0;
    mappings_unlock();
    if (error)
        note_set(NOTE_ADVICE_REFUSED, error);
    else
        verdict_of(span->group)->demoted_bytes += span->live_bytes;
}

static void demote_if_due(const struct span *span, void *context)
{
    (void)context;
    if (due[span->group.index])
        demote_span(span);
}

/* A threshold of zero could never grow, and no verdict comes sooner than this. */
struct duration least_idle_threshold(struct duration cold_after)
{
    const struct duration window = milliseconds(1000);
    return cold_after.ns > window.ns ? cold_after : window;
}

bool has_been_idle_for(const struct verdict *verdict, struct duration length, struct moment now)
{
    return verdict->idle_since.ns && has_come(moment_after(verdict->idle_since, length), now);
}

bool has_outgrown_demotion(const struct verdict *verdict)
{
    return verdict->live_bytes > verdict->demoted_bytes + verdict->demoted_bytes / 8;
}

/* The advice lasts, so a group is demoted again only when it has grown. */
static bool is_due(const struct verdict *verdict, struct moment now, struct duration cold_after)
{
    return has_been_idle_for(verdict, cold_after, now) && has_outgrown_demotion(verdict);
}

void demote_idle_groups(struct moment now, struct duration cold_after)
{
    bool any = false;
    for (struct group_id group = {0}; group.index < group_count(); group.index++) {
        due[group.index] = is_due(verdict_of(group), now, cold_after);
        if (due[group.index])
            verdict_of(group)->demoted_bytes = 0;
        any |= due[group.index];
    }
    if (any)
        visit_spans(demote_if_due, NULL);
}

size_t demoted_bytes(void)
{
    size_t bytes = 0;
    for (struct group_id group = {0}; group.index < group_count(); group.index++)
        bytes += min_size(verdict_of(group)->demoted_bytes, verdict_of(group)->live_bytes);
    return bytes;
}
