/* Running single cycles, and looking at where cells lie. */
#pragma once

#include "cells.h"

/* hh_collect may run several cycles and leaves no relocation open. This allocates until one ends,
 * slowly enough not to start the next. */
static inline void run_one_cycle(void)
{
    scrub_stack();
    const uint64_t before = stats_now().cycles;
    WAIT_UNTIL(stats_now().cycles > before || !hh_new_data(MIB));
    CHECK(stats_now().cycles > before);
}

/* Loads the cells in this order, and returns the share that lie right after the one before. */
OWN_FRAME __attribute__((unused)) static double share_in_order(hh_ref *table, const size_t *order,
                                                               size_t count)
{
    size_t in_order = 0;
    uintptr_t previous = 0;
    for (size_t i = 0; i < count; i++) {
        const uintptr_t address = (uintptr_t)table_get(table, order[i]);
        in_order += address == previous + CELL_BYTES;
        previous = address;
    }
    return (double)in_order / (double)count;
}
