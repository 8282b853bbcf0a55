/* Running one function on several threads. */

#ifndef HOTHEAP_BENCH_THREADS_H
#define HOTHEAP_BENCH_THREADS_H

#include <stdint.h>

/* Returns the sum of the results. The caller is one of the `threads`, which is 1 or 2. */
uint64_t sum_over_threads(unsigned threads, uint64_t (*work)(unsigned amount), unsigned amount);

#endif
