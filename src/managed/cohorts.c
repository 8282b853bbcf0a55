#include "managed/cohorts.h"

#include "managed/page_pool.h"

enum {
    COHORT_LIMIT = 1024,
    LEAST_PAGES = 16,
    COHORTS_PER_HEAP = 64,
};

enum standing {
    COHORT_UNUSED,
    COHORT_NEW,
    COHORT_STAYS,
    COHORT_MAY_LEAVE,
};

/* Numbers come round again. Old pages then share the verdict of the new ones, which costs speed at
 * worst. */
static struct cohort {
    _Atomic uint8_t standing;
    struct tenancy tenancy; /* the collector's */
} cohorts[COHORT_LIMIT];

static _Atomic size_t drawn;

void cohort_enrol(struct own_cohort *own, struct node home, struct page *page)
{
    if (own->pages_left == 0 || !same_node(own->home, home)) {
        const size_t pages = max_size(heap_bytes() / PAGE_BYTES / COHORTS_PER_HEAP, LEAST_PAGES);
        *own = (struct own_cohort){(uint16_t)(add_relaxed(&drawn, 1) % (COHORT_LIMIT - 1) + 1),
                                   home, (uint32_t)pages};
        store_relaxed(&cohorts[own->number].standing, COHORT_NEW);
    }
    own->pages_left--;
    __atomic_store_n(&page->cohort, own->number, __ATOMIC_RELAXED);
}

bool may_leave_node(const struct page *page)
{
    const size_t number = peek(page->cohort);
    return number == 0 || load_relaxed(&cohorts[number].standing) == COHORT_MAY_LEAVE;
}

struct tenancy *cohort_tenancy(const struct page *page)
{
    const size_t number = peek(page->cohort);
    return number ? &cohorts[number].tenancy : NULL;
}

void cohorts_settle(size_t patience, bool may_be_shared)
{
    for (struct cohort *cohort = cohorts; cohort < cohorts + COHORT_LIMIT; cohort++) {
        uint8_t before = load_relaxed(&cohort->standing);
        if (before == COHORT_UNUSED)
            continue;
        if (before == COHORT_NEW)
            cohort->tenancy = (struct tenancy){.was_private = !may_be_shared};
        const struct sighting seen = cohort->tenancy.latest;
        tenancy_settle(&cohort->tenancy, patience);
        /* A verdict stands when the patience grows, until the home shows up again. */
        const bool may_leave = is_up_for_sorting(&cohort->tenancy, patience) ||
                               (before == COHORT_MAY_LEAVE && !seen.by_home);
        const uint8_t after = may_leave ? COHORT_MAY_LEAVE : COHORT_STAYS;
        if (after != before)
            atomic_compare_exchange_strong(&cohort->standing, &before, after);
    }
}
