/* managed-{hotheap,malloc,bdwgc} WORKLOAD REPEATS
 *
 * Runs a workload and prints its checksum. With BENCH_VERBOSE set, hotheap's statistics follow on
 * stderr. */

#include <inttypes.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "heap.h"
#include "workloads.h"

static const struct workload {
    const char *name;
    uint64_t (*run)(unsigned repeats);
    bool on_one_core;
} workloads[] = {
    {"one-phase", array_one_phase, false},
    {"three-phases", array_three_phases, false},
    {"cold-array", array_beside_cold_array, true},
    {"uniform", array_uniformly_random, false},
    {"in-cache", array_in_cache, false},
    {"in-cache-read-only", array_in_cache_read_only, false},
    {"list", list_walk, false},
    {"tree", tree_search_hot_keys, false},
    {"components", graph_components, false},
    {"cliques", graph_cliques, false},
    {"pagerank", graph_pagerank, false},
    {"churn-100MiB", churn_100_mib, false},
    {"churn-1GiB", churn_1_gib, false},
    {"churn-10GiB", churn_10_gib, false},
    {"binary-trees", binary_trees_one_thread, false},
    {"binary-trees-2-threads", binary_trees_two_threads, false},
    {"lifetimes", lifetimes_one_thread, false},
    {"lifetimes-2-threads", lifetimes_two_threads, false},
    {"growing-tree", growing_tree, false},
    {"growing-list", growing_list, false},
    {"mixed-churn", mixed_churn, false},
    {"die-off", die_off, false},
    {"records-fixed", records_fixed, false},
    {"records-drifting", records_drifting, false},
    {"records-cycling", records_cycling, false},
    {"partitioned-forest", partitioned_forest, false},
    {"partitioned-grove", partitioned_grove, false},
#ifndef BENCH_MALLOC
    {"lisp", lisp_one_thread, false},
    {"lisp-2-threads", lisp_two_threads, false},
#endif
#ifdef BENCH_HOTHEAP
    {"mixed-churn-tight", mixed_churn_in_tight_heap, false},
    {"hcskiller", hcskiller, false},
    {"fragmented-copying", fragmented_copying, false},
    {"fragmented-sliding", fragmented_sliding, false},
#endif
    {NULL, NULL, false},
};

static const struct workload *find_workload(const char *name)
{
    for (const struct workload *workload = workloads; workload->name; workload++)
        if (strcmp(workload->name, name) == 0)
            return workload;
    return NULL;
}

static _Noreturn void exit_with_usage(const char *program)
{
    fprintf(stderr, "usage: %s WORKLOAD REPEATS\nworkloads:", program);
    for (const struct workload *workload = workloads; workload->name; workload++)
        fprintf(stderr, " %s", workload->name);
    fputc('\n', stderr);
    exit(2);
}

/* Starts the program again, since a heap may have counted cores or made threads before main. */
static void confine_to_one_core(char **argv)
{
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) != 0)
        err(1, "sched_getaffinity");
    if (CPU_COUNT(&cores) == 1)
        return;
    const size_t core = (size_t)sched_getcpu();
    CPU_ZERO(&cores);
    CPU_SET(core, &cores);
    if (sched_setaffinity(0, sizeof cores, &cores) != 0)
        err(1, "sched_setaffinity");
    execv("/proc/self/exe", argv);
    err(1, "execv");
}

static void print_statistics(void)
{
#ifdef BENCH_HOTHEAP
    const hh_stats stats = heap_statistics();
#define PRINT(member) fprintf(stderr, "%-26s %14" PRIu64 "\n", #member, stats.member)
    PRINT(heap_bytes);
    PRINT(allocated_bytes);
    PRINT(live_bytes);
    PRINT(hot_bytes);
    PRINT(hot_page_bytes);
    PRINT(pinned_bytes);
    PRINT(cycles);
    PRINT(locality_cycles);
    PRINT(postponed_pauses);
    PRINT(bytes_moved_by_mutators);
    PRINT(bytes_moved_by_collector);
    PRINT(bytes_moved_to_cold_pages);
    PRINT(bytes_marked_by_helpers);
    PRINT(pauses);
    PRINT(pause_total_ns);
    PRINT(pause_p99_ns);
    PRINT(pause_max_ns);
    PRINT(paced_ns);
    PRINT(eden_bytes);
    PRINT(tenuring_age);
    PRINT(young_collections);
    PRINT(young_collections_in_cycles);
    PRINT(young_collections_cut_short);
    PRINT(bytes_allocated_young);
    PRINT(bytes_survived);
    PRINT(bytes_promoted);
    PRINT(bytes_copied_by_helpers);
    PRINT(compactions);
    PRINT(bytes_slid);
    PRINT(frozen_bytes);
    PRINT(cold_storage_bytes);
    PRINT(cold_links);
    PRINT(bytes_frozen);
    PRINT(bytes_reheated);
    PRINT(cold_cycles);
    PRINT(idle_threshold_ns);
    PRINT(persistent_load_sites);
    PRINT(transient_load_sites);
    PRINT(bytes_moved_as_transient);
    PRINT(bytes_followed);
#endif
}

int main(int argc, char **argv)
{
    if (argc != 3)
        exit_with_usage(argv[0]);
    const struct workload *const workload = find_workload(argv[1]);
    char *end;
    const unsigned long repeats = strtoul(argv[2], &end, 10);
    if (!workload || end == argv[2] || *end || repeats > UINT32_MAX)
        exit_with_usage(argv[0]);

    if (workload->on_one_core)
        confine_to_one_core(argv);
    start_heap();
    printf("%016" PRIx64 "\n", workload->run((unsigned)repeats));
    if (getenv("BENCH_VERBOSE"))
        print_statistics();
    return 0;
}
