/* Nine in ten objects die at random, and the program goes idle. The objects are on a list, so that
 * no table adds to what is live. */

#include <errno.h>
#include <stdbool.h>
#include <time.h>

#include "figures.h"
#include "heap.h"
#include "random.h"
#include "workloads.h"

enum {
    OBJECTS_PER_SURVIVOR = 10,
    PAYLOAD_WORDS = 29,
    READINGS = 100,
    NS_PER_READING = 100000000,
    SETTLED_WITHIN_PERCENT = 2,
};

struct item {
    ref next;
    uint64_t payload[PAYLOAD_WORDS];
};
_Static_assert(sizeof(struct item) == 240, "the suite's target counts on this size");

static struct item *new_items(uint32_t count)
{
    struct item *head = NULL;
    for (uint32_t i = 0; i < count; i++) {
        struct item *const item = NEW(struct item, next);
        store(&item->next, head);
        for (unsigned word = 0; word < PAYLOAD_WORDS; word++)
            item->payload[word] = i + word;
        head = item;
    }
    return head;
}

/* Returns exactly a tenth, chosen uniformly. The dead are unlinked, so that a stale pointer to one
 * keeps no others. */
static struct item *thin_out(struct item *item, uint32_t count)
{
    struct item *survivors = NULL;
    uint64_t seed = 1;
    for (uint32_t wanted = count / OBJECTS_PER_SURVIVOR; count > 0; count--) {
        struct item *const next = load(&item->next);
        if (random_below(&seed, count) < wanted) {
            store(&item->next, survivors);
            survivors = item;
            wanted--;
        } else {
            store(&item->next, NULL);
            release(item);
        }
        item = next;
    }
    return survivors;
}

/* The collectors' signals cut a sleep short. */
static void sleep_until(uint64_t ns)
{
    const struct timespec time = {(time_t)(ns / 1000000000), (long)(ns % 1000000000)};
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL) == EINTR)
        continue;
}

static bool is_near(uint64_t reading, uint64_t last)
{
    const uint64_t distance = reading > last ? reading - last : last - reading;
    return distance * 100 <= last * SETTLED_WITHIN_PERCENT;
}

/* Always watches to the end: a heap that waits before it gives memory back looks settled too. */
static void watch_idle_heap(void)
{
    const uint64_t start = now_ns();
#ifdef BENCH_BDWGC
    GC_gcollect_and_unmap(); /* It has no thread that would notice. */
#endif
    uint64_t bytes[READINGS + 1], elapsed_ns[READINGS + 1];
    for (unsigned i = 0; i <= READINGS; i++) {
        sleep_until(start + (uint64_t)i * NS_PER_READING);
        bytes[i] = resident_bytes();
        elapsed_ns[i] = now_ns() - start;
    }
    unsigned settled = READINGS;
    while (settled > 0 && is_near(bytes[settled - 1], bytes[READINGS]))
        settled--;
    write_figure("idle_rss_bytes", bytes[READINGS]);
    write_figure("settling_ns", elapsed_ns[settled]);
}

uint64_t die_off(unsigned objects)
{
    struct item *const survivors = thin_out(new_items(objects), objects);
    watch_idle_heap();
    uint64_t checksum = 0;
    for (struct item *item = survivors; item; item = load(&item->next))
        checksum = checksum * 3 + item->payload[0] + item->payload[PAYLOAD_WORDS - 1];
    return checksum;
}
