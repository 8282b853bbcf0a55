/* The collector's work, one whole piece at a time. For its thread. */
#pragma once

#include "managed/sweep.h"

enum cycle_kind {
    CYCLE_ROUTINE, /* as the options say */
    CYCLE_COMPACT, /* evacuates every sparse page before it returns; if awaited and short of room,
                      slides */
    CYCLE_TIDY,    /* frees what earlier relocations left behind, and starts none */
    CYCLE_SLIDE,   /* compacts in place, in a pause */
};

struct cycle_order {
    enum cycle_kind kind;
    bool is_awaited; /* by a thread of the program */
    bool is_for_freezing;
    bool traces_cold; /* makes it a cold cycle */
};

/* Returns false if the threads could not
 * be stopped or there was no memory to mark with: the heap is then as it was. */
bool run_cycle(struct cycle_order order);

/* Runs a compacting cycle, and then another if that has left pages to free. */
bool shrink_heap(struct cycle_order order);

/* Opens a relocation with no marking. */
void run_locality_cycle(enum page_choice choice);

/* Whether candidates are waiting to be emptied, or their corpses to be freed. */
bool has_unfinished_evacuation(void);
