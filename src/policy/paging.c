#include "policy/paging.h"

void ledger_note_sent(struct swap_ledger *ledger, size_t offered, size_t taken)
{
    taken = min_size(taken, offered); /* the rest was the kernel's own reclaim */
    ledger->sent += taken;
    ledger->in_swap += taken;
    ledger->most_in_swap = max_size(ledger->most_in_swap, ledger->in_swap);
    ledger->left_behind += offered - taken;
}

/* What left swap without a fault was freed. */
void ledger_note_gone(struct swap_ledger *ledger, size_t gone, size_t faulted)
{
    gone = min_size(gone, ledger->in_swap);
    const size_t returned = min_size(gone, faulted);
    ledger->in_swap -= gone;
    ledger->returned += returned;
    ledger->lately_returned += returned;
    ledger->back_in_ram += returned;
}

double ledger_close_period(struct swap_ledger *ledger)
{
    const double share =
        (double)ledger->lately_returned / (double)max_size(ledger->most_in_swap, 1);
    ledger->most_in_swap = ledger->in_swap;
    ledger->lately_returned = 0;
    return share;
}

/* An idle group may be up to 5% hot. Those pages return at once, and must not cause a round. */
bool ledger_renew_round(struct swap_ledger *ledger, size_t demoted, size_t new_swap)
{
    if (ledger->back_in_ram + min_size(ledger->left_behind, new_swap) <= demoted / 8)
        return false;
    ledger->back_in_ram = ledger->left_behind = 0;
    return true;
}
