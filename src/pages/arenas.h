/* jemalloc's arenas, fed through extent hooks from our mappings. A district's threads are spread
 * over a few. Call these with no lock held. */
#pragma once

#include "base/lock.h"
#include "pages/districts.h"

/* The size that an arena really sets aside for a request of over 16 KiB. */
size_t arena_capacity(size_t size);

/* NULL when memory is exhausted, or while another thread is starting the arena or forking.
 * Sets `fresh` if the memory was not resident before. */
void *arena_allocate(struct district district, size_t size, size_t alignment, bool zeroed,
                     bool *fresh);
void arena_free(void *start);
bool arena_resize_in_place(void *start, size_t size, bool *fresh);

/* What the arenas have handed out, or hold freed but still resident. */
size_t arenas_committed_bytes(void);

/* Gives back the freed memory that has waited long enough, or all of it. */
void arenas_decay(void);
void arenas_purge(void);

/* Address space has run out. Until there is room again, freed memory is unmapped at once, so that
 * the program can map files and start threads. */
void arenas_note_scarcity(void);

void arenas_across_fork(enum fork_stage stage);
