#include "managed/cohorts.h"

enum {
    COHORT_LIMIT = 1024
};

enum standing {
    COHORT_UNUSED,
    COHORT_NEW,
    COHORT_STAYS,
    COHORT_MAY_LEAVE,
};

/* Numbers come round again. Old pages then share the verdict of the new ones, which costs speed at
 * worst. For the same reason nothing here needs an order. */
static struct cohort {
    _Atomic uint8_t standing;
    _Atomic uint8_t moves; /* as in the tenancy */
    _Atomic uint8_t owner_node;
    _Atomic uint16_t owner;
    struct cohort_tenancy tenancy; /* the collector's */
} cohorts[COHORT_LIMIT];

static _Atomic size_t drawn;

static struct cohort *cohort_of(const struct page *page)
{
    return &cohorts[peek(page->cohort) % COHORT_LIMIT];
}

static uint16_t draw_cohort(struct user user)
{
    const size_t number = add_relaxed(&drawn, 1) % (COHORT_LIMIT - 1) + 1;
    store_relaxed(&cohorts[number].owner, user.thread);
    store_relaxed(&cohorts[number].owner_node, user.node.index);
    store_relaxed(&cohorts[number].moves, 0);
    store_relaxed(&cohorts[number].standing, COHORT_NEW);
    return (uint16_t)number;
}

void cohort_enrol(uint16_t *own, struct user user, struct page *page, const struct page *source)
{
    if (*own == 0 || load_relaxed(&cohorts[*own].owner_node) != user.node.index)
        *own = draw_cohort(user);
    __atomic_store_n(&page->cohort, *own, __ATOMIC_RELAXED);

    const uint8_t before = load_relaxed(&cohort_of(source)->moves);
    const bool is_moving_on = cohort_of(source) != cohorts && !same_node(source->node, page->node);
    const uint8_t moves = is_moving_on ? moves_after(before) : before;
    if (moves > load_relaxed(&cohorts[*own].moves))
        store_relaxed(&cohorts[*own].moves, moves);
}

bool may_leave_node(const struct page *page)
{
    const struct cohort *const cohort = cohort_of(page);
    return cohort == cohorts || load_relaxed(&cohort->standing) == COHORT_MAY_LEAVE;
}

void cohort_note_use(const struct page *page, struct user user)
{
    struct cohort *const cohort = cohort_of(page);
    struct cohort_tenancy *const tenancy = &cohort->tenancy;
    const bool is_owner = user.thread == load_relaxed(&cohort->owner);
    const bool has_stayed = user.node.index == load_relaxed(&cohort->owner_node);
    tenancy_note_use(&tenancy->pages, same_node(user.node, page->node));
    tenancy->sees_owner_at_home |= is_owner && has_stayed;
    tenancy->sees_owner_away |= is_owner && !has_stayed && !same_node(user.node, page->node);
}

static void settle_cohort(struct cohort *cohort, uint8_t standing, bool may_be_shared)
{
    struct cohort_tenancy *const tenancy = &cohort->tenancy;
    if (standing == COHORT_NEW)
        *tenancy = (struct cohort_tenancy){.was_private = !may_be_shared};
    const uint8_t moves = tenancy->pages.moves = load_relaxed(&cohort->moves);
    cohort_tenancy_settle(tenancy);
    if (tenancy->pages.moves != moves)
        store_relaxed(&cohort->moves, tenancy->pages.moves);
    const uint8_t verdict = is_up_for_sorting(tenancy) ? COHORT_MAY_LEAVE : COHORT_STAYS;
    if (verdict != standing)
        atomic_compare_exchange_strong(&cohort->standing, &standing, verdict);
}

void cohorts_settle(bool may_be_shared)
{
    for (struct cohort *cohort = cohorts; cohort < cohorts + COHORT_LIMIT; cohort++) {
        const uint8_t standing = load_relaxed(&cohort->standing);
        if (standing != COHORT_UNUSED)
            settle_cohort(cohort, standing, may_be_shared);
    }
}
