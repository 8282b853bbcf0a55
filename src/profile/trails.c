#include "profile/trails.h"

#include "base/bits.h"
#include "policy/schedule.h"
#include "profile/layout.h"
#include "profile/touches.h"

#include <string.h>

enum {
    TRAIL_COUNT = 2,
    TRAIL_STEPS = 64,
    MOST_WATCHES = 6,
};

struct trail {
    struct span page;  /* empty if the trail is not in use */
    size_t block_size; /* 0 in a large block */
    uint16_t steps_taken;
    size_t watches;
    struct duration watched;
    struct page_visits visits;
};

static struct trail trails[TRAIL_COUNT];
static struct random generator;

static struct trail *trail_at(uintptr_t address)
{
    for (struct trail *trail = trails; trail < trails + TRAIL_COUNT; trail++)
        if (range_holds(trail->page.range, address))
            return trail;
    return NULL;
}

bool is_on_trail(uintptr_t address)
{
    return trail_at(address) != NULL;
}

void trails_lay(void)
{
    for (struct trail *trail = trails; trail < trails + TRAIL_COUNT; trail++)
        if (trail->page.range.end && !lay_page(&trail->page, TRAIL_STEPS - trail->steps_taken - 1))
            *trail = (struct trail){0};
}

/* Counted from the first block that reaches into the page. */
static size_t block_at(const struct trail *trail, uintptr_t address)
{
    return address % CHUNK_SIZE / trail->block_size -
           trail->page.range.start % CHUNK_SIZE / trail->block_size;
}

void trails_add(const struct fault *fault)
{
    struct trail *const trail = trail_at(fault->address);
    if (!trail)
        return;
    trail->steps_taken++;
    if (trail->block_size)
        count_access(&trail->visits, block_at(trail, fault->address), fault->time);
}

static void conclude(struct trail *trail, bool saw_all)
{
    struct touches *const touches = touches_of(trail->page.group);
    if (touches && trail->block_size) {
        const size_t blocks = block_at(trail, trail->page.range.end - 1) + 1;
        const double share = hot_block_share(&trail->visits, blocks, saw_all);
        if (share > 0)
            touches->utilisation = blend_page(touches->utilisation, share);
    }
    *trail = (struct trail){0};
}

/* A trail that was cut short must not go on: each watch would see the same start of a sweep. */
static void review(struct trail *trail, enum tripwire_state outcome, struct duration watched)
{
    const bool is_whole = outcome == TRIPWIRE_OUTLASTED;
    trail->watched.ns += watched.ns;
    const bool saw_all = is_whole && trail->watched.ns >= TELLING_WATCH.ns;
    if (!is_whole || saw_all || ++trail->watches == MOST_WATCHES)
        conclude(trail, saw_all);
}

static void begin(struct trail *trail, const struct tripwire *tripwire)
{
    const struct span page = span_of_label(tripwire->label);
    const struct pool_id pool = {page.group.index};
    *trail = (struct trail){
        .page = page,
        .block_size = page.large_block ? 0 : size_classes[class_of_pool(pool)].size,
    };
}

static bool could_begin_at(const struct tripwire *tripwire)
{
    return tripwire->state == TRIPWIRE_TRIPPED && range_length(tripwire->range) == vm_page_size() &&
           !is_on_trail(tripwire->range.start);
}

/* Each page that has just been touched has the same chance. */
static const struct tripwire *choose(void)
{
    const struct tripwire *chosen = NULL;
    size_t candidates = 0;
    for (size_t i = 0; i < tripwire_count(); i++)
        if (could_begin_at(tripwire_at(i)) &&
            random_fraction(&generator) * (double)++candidates < 1)
            chosen = tripwire_at(i);
    return chosen;
}

void trails_review(struct duration watched)
{
    for (size_t i = 0; i < tripwire_count(); i++) {
        struct trail *const trail = trail_at(tripwire_at(i)->range.start);
        if (trail)
            review(trail, tripwire_at(i)->state, watched);
    }
    for (struct trail *trail = trails; trail < trails + TRAIL_COUNT; trail++) {
        const struct tripwire *const chosen = trail->page.range.end ? NULL : choose();
        if (chosen)
            begin(trail, chosen);
    }
}

void trails_forget(void)
{
    memset(trails, 0, sizeof trails);
}
