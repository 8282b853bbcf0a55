/* A table of short chains, of which a random one is replaced at each step, so that the live size is
 * steady and objects die at all ages. A turnover allocates as much as is live.
 *
 * Writes the longest step and hotheap's p99 pause, in nanoseconds, to the file that BENCH_FIGURES
 * names or else to stderr. The pauses include those made while the table was filled. */

#include <inttypes.h>
#include <stdio.h>
#include <time.h>

#include "heap.h"
#include "random.h"
#include "workloads.h"

enum {
    CHAIN_LENGTH = 16,
    CHAINS_PER_MIB = 1024,
    PAYLOAD_WORDS = 6
};

/* 64 bytes with hotheap's header, and in each peer's size class. */
struct record {
    ref next;
    uint64_t payload[PAYLOAD_WORDS];
};

static uint64_t now_ns(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

static struct record *new_chain(uint64_t value)
{
    struct record *head = NULL;
    for (unsigned i = 0; i < CHAIN_LENGTH; i++) {
        struct record *const record = NEW(struct record, next);
        store(&record->next, head);
        for (unsigned word = 0; word < PAYLOAD_WORDS; word++)
            record->payload[word] = value + i;
        head = record;
    }
    return head;
}

static uint64_t retire_chain(struct record *record)
{
    uint64_t sum = 0;
    while (record) {
        struct record *const next = load(&record->next);
        sum += record->payload[0];
        release(record);
        record = next;
    }
    return sum;
}

static void write_figures(uint64_t longest_stall_ns)
{
    const char *const path = getenv("BENCH_FIGURES");
    FILE *const file = path ? fopen(path, "w") : stderr;
    if (!file)
        err(1, "%s", path);
    fprintf(file, "longest_stall_ns %" PRIu64 "\n", longest_stall_ns);
#ifdef BENCH_HOTHEAP
    hh_stats stats;
    hh_get_stats(&stats, sizeof stats);
    fprintf(file, "pause_p99_ns %" PRIu64 "\n", stats.pause_p99_ns);
#endif
    if (path && fclose(file) != 0)
        err(1, "%s", path);
}

static uint64_t churn(uint32_t live_mib, unsigned turnovers)
{
    const uint32_t chains = live_mib * CHAINS_PER_MIB;
    ref *const table = new_refs(chains);
    for (uint32_t i = 0; i < chains; i++)
        store(&table[i], new_chain(i));

    uint64_t sum = 0, seed = 1, longest_stall = 0, before = now_ns();
    for (uint64_t step = 0; step < (uint64_t)turnovers * chains; step++) {
        ref *const slot = &table[random_below(&seed, chains)];
        sum += retire_chain(load(slot));
        store(slot, new_chain(step));
        const uint64_t after = now_ns();
        if (after - before > longest_stall)
            longest_stall = after - before;
        before = after;
    }
    write_figures(longest_stall);
    release(table);
    return sum;
}

uint64_t churn_100_mib(unsigned turnovers)
{
    return churn(100, turnovers);
}

uint64_t churn_1_gib(unsigned turnovers)
{
    return churn(1024, turnovers);
}

uint64_t churn_10_gib(unsigned turnovers)
{
    return churn(10 * 1024, turnovers);
}
