#include "policy/tenancy.h"

enum {
    LEAST_PATIENCE = 16,
    MOST_MOVES = 7,
    PATIENCES_TO_FORGET = 16,
};

static size_t patience_of(const struct tenancy *tenancy)
{
    return (size_t)LEAST_PATIENCE << tenancy->moves;
}

static uint16_t one_more(uint16_t count)
{
    return (uint16_t)min_size(count + 1U, UINT16_MAX);
}

void tenancy_settle(struct tenancy *tenancy)
{
    if (!tenancy->is_seen_by_home && !tenancy->is_seen_by_others)
        return;
    tenancy->home_only = tenancy->is_seen_by_others ? 0 : one_more(tenancy->home_only);
    tenancy->others_only = tenancy->is_seen_by_home ? 0 : one_more(tenancy->others_only);
    tenancy->is_seen_by_home = tenancy->is_seen_by_others = false;
    if (tenancy->home_only >= PATIENCES_TO_FORGET * patience_of(tenancy))
        tenancy->moves = 0;
}

bool is_abandoned(const struct tenancy *tenancy)
{
    return tenancy->others_only >= patience_of(tenancy);
}

uint8_t moves_after(uint8_t moves)
{
    return (uint8_t)min_size(moves + 1U, MOST_MOVES);
}

void cohort_tenancy_settle(struct cohort_tenancy *tenancy)
{
    if (tenancy->pages.is_seen_by_others)
        tenancy->visits = one_more(tenancy->visits);
    tenancy_settle(&tenancy->pages);
    if (tenancy->pages.home_only >= patience_of(&tenancy->pages)) {
        tenancy->was_private = true;
        tenancy->visits = 0;
    }
    if (tenancy->sees_owner_away)
        tenancy->owner_away = one_more(tenancy->owner_away);
    if (tenancy->sees_owner_at_home)
        tenancy->owner_away = 0;
    tenancy->sees_owner_at_home = tenancy->sees_owner_away = false;
}

bool is_up_for_sorting(const struct cohort_tenancy *tenancy)
{
    const size_t patience = patience_of(&tenancy->pages);
    return is_abandoned(&tenancy->pages) || tenancy->owner_away >= patience ||
           (tenancy->was_private && tenancy->visits >= patience);
}
