/* Each workload builds its heap, repeats its work, and returns a checksum that is the same on every
 * heap. What is still live at the end is left to the exit, under malloc too. */

#ifndef HOTHEAP_BENCH_WORKLOADS_H
#define HOTHEAP_BENCH_WORKLOADS_H

#include <stdint.h>

uint64_t array_one_phase(unsigned loops);
uint64_t array_three_phases(unsigned loops_per_phase);
uint64_t array_beside_cold_array(unsigned loops);
uint64_t array_uniformly_random(unsigned loops);
uint64_t array_in_cache(unsigned loops);
uint64_t array_in_cache_read_only(unsigned loops);
uint64_t list_walk(unsigned walks);
uint64_t tree_search_hot_keys(unsigned passes);
uint64_t graph_components(unsigned passes);
uint64_t graph_cliques(unsigned passes);
uint64_t graph_pagerank(unsigned iterations);
uint64_t churn_100_mib(unsigned turnovers);
uint64_t churn_1_gib(unsigned turnovers);
uint64_t churn_10_gib(unsigned turnovers);

#endif
