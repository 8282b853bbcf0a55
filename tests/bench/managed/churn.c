/* A table of short chains, of which a random one is replaced at each step, so that the live size is
 * steady and objects die at all ages. A turnover allocates as much as is live.
 *
 * The pauses that it reports include those made while the table was filled. */

#include "figures.h"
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
    write_figure("longest_stall_ns", longest_stall);
    write_pause_figures();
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
