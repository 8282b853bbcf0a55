/* The collector's work, one whole piece at a time. For its thread. */
#pragma once

#include "base/macros.h"

enum cycle_kind {
    CYCLE_ROUTINE, /* as the options say */
    CYCLE_COMPACT, /* evacuates every sparse page before it returns; if awaited and short of room,
                      slides */
    CYCLE_TIDY,    /* frees what earlier relocations left behind, and starts none */
    CYCLE_SLIDE,   /* compacts in place, in a pause */
};

/* `awaited` says that a thread of the program waits for it. Returns false if the threads could not
 * be stopped or there was no memory to mark with: the heap is then as it was. */
bool run_cycle(enum cycle_kind kind, bool awaited);

/* Collects and compacts until the sparse pages are free. */
bool shrink_heap(bool awaited);

/* Opens a relocation of every page, with no marking. */
void run_locality_cycle(void);

/* Whether candidates are waiting to be emptied, or their corpses to be freed. */
bool has_unfinished_evacuation(void);
