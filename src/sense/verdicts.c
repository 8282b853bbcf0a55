#include "sense/verdicts.h"

#include <string.h>

static struct verdict verdicts[GROUP_LIMIT];
static size_t groups_used;

struct verdict *verdict_of(struct group_id group)
{
    return &verdicts[group.index];
}

size_t group_count(void)
{
    return groups_used;
}

static void count_span(const struct span *span, void *context)
{
    (void)context;
    groups_used = max_size(groups_used, span->group.index + 1u);
    verdict_of(span->group)->live_bytes += span->live_bytes;
}

/* Most groups never hold memory, and a write would make their records resident. */
static bool is_blank(const struct verdict *verdict)
{
    return verdict->live_bytes == 0 && verdict->estimate.pages <= 0;
}

void verdicts_open_window(void)
{
    for (struct verdict *verdict = verdicts; verdict < verdicts + groups_used; verdict++)
        if (!is_blank(verdict))
            verdict->live_bytes = 0;
    visit_spans(count_span, NULL);

    /* Whatever such a group holds next has nothing to do with what it held. */
    for (struct verdict *verdict = verdicts; verdict < verdicts + groups_used; verdict++)
        if (!is_blank(verdict) && verdict->live_bytes == 0)
            *verdict = (struct verdict){0};
}

void verdicts_add_probe(struct group_id group, struct hot_share result, double weight)
{
    struct verdict *const verdict = verdict_of(group);
    verdict->touched_weight += result.share * weight;
    verdict->probed_weight += weight;
    verdict->probed_pages += result.pages;
}

void verdicts_add_blind_probe(struct group_id group, double weight)
{
    verdict_of(group)->blind_weight += weight;
}

void verdicts_add_watched_page(struct group_id group, bool tripped)
{
    verdict_of(group)->watched_pages++;
    verdict_of(group)->tripped_pages += tripped;
}

bool verdicts_have_watched_pages(void)
{
    for (const struct verdict *verdict = verdicts; verdict < verdicts + groups_used; verdict++)
        if (verdict->watched_pages > 0)
            return true;
    return false;
}

static void blend_in(struct verdict *verdict, struct hot_share window, struct moment start)
{
    verdict->estimate = blend_window(verdict->estimate, window);
    if (!is_idle(verdict->estimate) || !is_idle(window)) {
        verdict->idle_since = (struct moment){0};
        verdict->demoted_bytes = 0;
    } else if (!verdict->idle_since.ns) {
        verdict->idle_since = start;
    }
}

/* The probes that a fork leaves readable are those that were written to: no fair sample. And where
 * the sharing has just ended, it may have done so only after this window's probes were armed. */
static void close_window(struct verdict *verdict, struct moment start)
{
    const double probed = verdict->probed_weight;
    const double watched = verdict->watched_pages;
    const bool is_blind = verdict->blind_weight > probed / 8;
    if (probed > 0 && !is_blind && !verdict->was_blind)
        blend_in(verdict,
                 (struct hot_share){verdict->touched_weight / probed, verdict->probed_pages},
                 start);
    else if (watched > 0)
        blend_in(verdict, (struct hot_share){verdict->tripped_pages / watched, watched}, start);
    verdict->was_blind = is_blind;
    verdict->touched_weight = verdict->probed_weight = verdict->probed_pages = 0;
    verdict->blind_weight = 0;
    verdict->watched_pages = verdict->tripped_pages = 0;
}

void verdicts_close_window(struct moment start)
{
    for (struct verdict *verdict = verdicts; verdict < verdicts + groups_used; verdict++)
        if (verdict->probed_weight + verdict->blind_weight + verdict->watched_pages > 0)
            close_window(verdict, start);
}

void verdicts_forget(void)
{
    memset(verdicts, 0, groups_used * sizeof *verdicts);
    groups_used = 0;
}
