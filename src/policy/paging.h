/* The books on pages that were sent to swap, and when to send them again. */
#pragma once

#include "base/macros.h"

/* All in bytes. */
struct swap_ledger {
    size_t sent;     /* ever */
    size_t returned; /* ever */
    size_t in_swap;

    /* In the current period, which is as long as the idle threshold. */
    size_t most_in_swap;
    size_t lately_returned;

    /* In RAM although they were paged out, in the current round. */
    size_t back_in_ram;
    size_t left_behind;
};

/* Of `offered` resident bytes, the kernel took `taken`. */
void ledger_note_sent(struct swap_ledger *ledger, size_t offered, size_t taken);

/* The process has `gone` bytes fewer in swap, and has faulted on `faulted` bytes meanwhile. */
void ledger_note_gone(struct swap_ledger *ledger, size_t gone, size_t faulted);

/* Returns the share of the bytes in swap that came back during the period. */
double ledger_close_period(struct swap_ledger *ledger);

/* Starts a new round, if enough of the `demoted` bytes are in RAM to be worth paging them all out
 * again. `new_swap` is the room that has turned up since some were left behind. */
bool ledger_renew_round(struct swap_ledger *ledger, size_t demoted, size_t new_swap);
