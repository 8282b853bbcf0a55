/* Our private copy of jemalloc, with its names changed by build-aux/jemalloc.syms. It is linked
 * statically, and starts only when first called. */
#pragma once

#include "base/lock.h"

#include <jemalloc/jemalloc.h>

HIDDEN __typeof__(mallocx) jemalloc_mallocx;
HIDDEN __typeof__(xallocx) jemalloc_xallocx;
HIDDEN __typeof__(dallocx) jemalloc_dallocx;
HIDDEN __typeof__(mallctl) jemalloc_mallctl;

/* Gives each block a spare page and a random start within it. Version 5.3.0 cannot parse the
 * option that turns this off, so it must be cleared before the first call. */
extern HIDDEN bool jemalloc_pads_large_blocks;

/* Sets a pthread key aside for jemalloc while the low ones are free. With a high one, its first
 * use in each thread would call malloc, even from a fork handler. */
void jemalloc_reserve_key(void);

/* Must succeed once, on one thread, before any other call. False if there is no memory for it. */
bool jemalloc_start(void);

/* Runs the fork handlers that jemalloc asked for, if it has started. */
void jemalloc_across_fork(enum fork_stage stage);
