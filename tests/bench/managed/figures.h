/* What a workload measures from the inside. None of the readings allocates. */

#ifndef HOTHEAP_BENCH_FIGURES_H
#define HOTHEAP_BENCH_FIGURES_H

#include <stdint.h>

uint64_t now_ns(void);
uint64_t resident_bytes(void);
uint64_t peak_resident_bytes(void);

/* This also resets the peak that the parent is told of at the exit. */
void reset_peak_resident_bytes(void);

/* Writes a line to the file that BENCH_FIGURES names, or else to stderr. For the main thread. */
void write_figure(const char *name, uint64_t value);

/* Of all of hotheap's pauses since the start. Writes nothing on a peer. */
void write_pause_figures(void);

#endif
