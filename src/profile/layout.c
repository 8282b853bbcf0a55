#include "profile/layout.h"

#include "base/bits.h"
#include "profile/touches.h"
#include "sense/verdicts.h"

enum {
    PAGES_PER_WATCH = 240,
    MOST_PAGES_PER_PROBE = 4,
};

static struct span laid[TRIPWIRE_LIMIT];
static size_t laid_count;
static struct random generator;

void layout_clear(void)
{
    tripwires_clear();
    laid_count = 0;
}

static bool lay(const struct span *span, size_t steps)
{
    if (!span_is_current(span) ||
        !tripwires_add(span->range, (uint16_t)laid_count, (uint16_t)steps))
        return false;
    laid[laid_count++] = *span;
    touches_expect(span->group);
    return true;
}

bool lay_page(const struct span *page, size_t steps)
{
    const uintptr_t run = align_down(page->range.start, SEGMENT_SIZE);
    return !run_is_huge((struct range){run, run + SEGMENT_SIZE}) && lay(page, steps);
}

/* Protecting a part of a huge page would split its mapping. A program may ask for huge pages on a
 * large block itself. */
static bool may_be_huge(const struct span *span)
{
    return range_length(span->range) == SEGMENT_SIZE &&
           (run_is_huge(span->range) ||
            (span->large_block && verdict_of(span->group)->backing != BACKING_SMALL));
}

/* One page at random from each of `count` equal parts. */
static void lay_pages(const struct span *span, size_t count)
{
    const size_t pages = range_length(span->range) / vm_page_size();
    const double part = (double)pages / (double)count;
    struct span page = *span;
    for (size_t i = 0; i < count; i++) {
        const size_t index = (size_t)(((double)i + random_fraction(&generator)) * part);
        page.range = range_at((char *)span->range.start + index * vm_page_size(), vm_page_size());
        lay_page(&page, 0);
    }
}

/* Tripwires may not touch, so whole runs that are neighbours take turns from watch to watch. */
static void lay_runs(const struct probe_set *set, size_t parity)
{
    for (const struct probe *probe = set->probes; probe < set->probes + set->count; probe++)
        if (probe->weight > 0 && may_be_huge(&probe->span) &&
            probe->span.range.start / SEGMENT_SIZE % 2 == parity)
            lay(&probe->span, 0);
}

void lay_probes(const struct probe_set *set)
{
    static size_t watches;
    lay_runs(set, watches++ % 2);
    for (const struct probe *probe = set->probes; probe < set->probes + set->count; probe++) {
        if (probe->weight <= 0)
            continue;
        if (may_be_huge(&probe->span))
            lay(&probe->span, 0);
        else
            lay_pages(&probe->span,
                      clamp_size(PAGES_PER_WATCH / set->count, 1, MOST_PAGES_PER_PROBE));
    }
}

struct span span_of_label(uint16_t label)
{
    return laid[label];
}
