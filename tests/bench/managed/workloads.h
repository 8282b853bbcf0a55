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
uint64_t binary_trees_one_thread(unsigned depth);
uint64_t binary_trees_two_threads(unsigned depth);
uint64_t lifetimes_one_thread(unsigned passes);
uint64_t lifetimes_two_threads(unsigned passes);
uint64_t growing_tree(unsigned mib);
uint64_t growing_list(unsigned mib);
uint64_t mixed_churn(unsigned turnovers);
uint64_t die_off(unsigned objects);
uint64_t records_fixed(unsigned seconds);
uint64_t records_drifting(unsigned seconds);
uint64_t records_cycling(unsigned rounds);
uint64_t partitioned_forest(unsigned passes);
uint64_t partitioned_grove(unsigned passes);

/* Only under a collector. */
uint64_t lisp_one_thread(unsigned passes);
uint64_t lisp_two_threads(unsigned passes);

/* Only on hotheap. */
uint64_t mixed_churn_in_tight_heap(unsigned turnovers);
uint64_t hcskiller(unsigned millions);
uint64_t fragmented_copying(unsigned periods);
uint64_t fragmented_sliding(unsigned periods);

#endif
