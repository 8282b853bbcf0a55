/* A cache of 1 GiB of text records, most of which are idle at any time. A request reads one whole.
 * The records are JSON with a fixed set of fields and some sentences of random words. */

#include <stdio.h>
#include <string.h>

#include "figures.h"
#include "heap.h"
#include "random.h"
#include "workloads.h"

enum {
    KEYS = 2000000,
    KEYS_IN_USE = KEYS / 20,
    VOCABULARY = 4096,
    LONGEST_WORD = 10,
    LONGEST_TEXT = 1024,
    REQUESTS_PER_BATCH = 10000,
    DRIFT_PER_SECOND = KEYS / 1000,
    COLD_PROBES = 20000,
    REQUESTS_PER_STOP = 1000000,
};

struct record {
    ref text;
    uint64_t words;
};

static ref *table;
static char vocabulary[VOCABULARY][LONGEST_WORD + 1];

/* From 0 to `bound`, with small numbers far the most likely. */
static uint32_t skewed_below(uint64_t *seed, uint32_t bound)
{
    const double uniform = next_random(seed) * 0x1p-32;
    return (uint32_t)(uniform * uniform * uniform * uniform * bound);
}

/* Frequent words are short, and frequent letters come first. */
static void make_vocabulary(void)
{
    uint64_t seed = 1;
    for (uint32_t word = 0; word < VOCABULARY; word++)
        for (uint32_t left = (word < 64 ? 2 : 4) + random_below(&seed, word < 64 ? 3 : 7);
             left-- > 0;)
            vocabulary[word][left] =
                "etaoinshrdlcumwfgypbvkjxqz"[random_below(&seed, 1 + random_below(&seed, 26))];
}

static const char *any_word(uint64_t *seed)
{
    return vocabulary[skewed_below(seed, VOCABULARY)];
}

static size_t write_text(char *text, uint32_t key)
{
    static const char *const states[] = {"open", "paid", "shipped", "returned"};
    uint64_t seed = key;
    const char *const name = any_word(&seed);
    const char *const city = any_word(&seed);
    const uint32_t day = random_below(&seed, 336);
    const uint32_t cents = random_below(&seed, 100000);
    char *end =
        text +
        sprintf(
            text,
            "{\"order_id\": %u, \"customer\": {\"name\": \"%s\", \"email\": \"%s@example.com\", "
            "\"city\": \"%s\", \"newsletter\": %s}, \"created_at\": \"2026-%02u-%02u\", "
            "\"status\": \"%s\", "
            "\"total\": {\"amount\": \"%u.%02u\", \"currency\": \"EUR\"}, \"comment\": \"",
            key, name, name, city, day % 2 ? "true" : "false", day / 28 + 1, day % 28 + 1,
            states[day % 4], cents / 100, cents % 100);
    for (uint32_t left = 10 + random_below(&seed, 60); left > 0; left--) {
        end = stpcpy(end, any_word(&seed));
        *end++ = ' ';
    }
    return (size_t)(stpcpy(end, "\"}") - text);
}

static void fill_table(void)
{
    make_vocabulary();
    table = new_refs(KEYS);
    for (uint32_t key = 0; key < KEYS; key++) {
        uint64_t text[LONGEST_TEXT / sizeof(uint64_t)] = {0};
        const size_t words = write_text((char *)text, key) / sizeof *text + 1;
        struct record *const record = NEW(struct record, text);
        store(&record->text, memcpy(new_data(words * sizeof *text), text, words * sizeof *text));
        record->words = words;
        store(&table[key], record);
    }
}

/* Scatters the ranks over the table, so that no page is all in use. */
static uint64_t request(uint32_t rank)
{
    struct record *const record = load(&table[(uint64_t)rank * 1236067 % KEYS]);
    const uint64_t *const text = load(&record->text);
    uint64_t sum = 0;
    for (uint64_t i = 0; i < record->words; i++)
        sum += text[i];
    __asm__ volatile("" : "+r"(sum));
    return sum;
}

typedef uint32_t rank_chooser(uint64_t *seed, uint64_t elapsed_ns);

static uint32_t fixed_twentieth(uint64_t *seed, uint64_t elapsed_ns)
{
    (void)elapsed_ns;
    return random_below(seed, KEYS_IN_USE);
}

/* One request in 10,000 is for any key at all. */
static uint32_t drifting(uint64_t *seed, uint64_t elapsed_ns)
{
    if (random_below(seed, 10000) == 0)
        return random_below(seed, KEYS);
    const uint64_t newest = KEYS_IN_USE + elapsed_ns / (1000000000 / DRIFT_PER_SECOND);
    return (uint32_t)(newest - skewed_below(seed, KEYS_IN_USE));
}

/* Returns the picoseconds per request. */
static uint64_t serve_until(rank_chooser *choose, uint64_t *seed, uint64_t origin, unsigned seconds)
{
    const uint64_t start = now_ns();
    uint64_t requests = 0, now = start;
    for (; now < origin + seconds * UINT64_C(1000000000);
         now = now_ns(), requests += REQUESTS_PER_BATCH)
        for (unsigned i = 0; i < REQUESTS_PER_BATCH; i++)
            request(choose(seed, now - origin));
    return requests ? (now - start) * 1000 / requests : 0;
}

static int by_value(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

static uint64_t probe_idle_keys(void)
{
    static uint64_t times[COLD_PROBES];
    uint64_t checksum = 0;
    for (uint32_t i = 0; i < COLD_PROBES; i++) {
        const uint64_t start = now_ns();
        checksum += request(KEYS / 2 + i);
        times[i] = now_ns() - start;
    }
    qsort(times, COLD_PROBES, sizeof *times, by_value);
    write_figure("idle_request_median_ns", times[COLD_PROBES / 2]);
    write_figure("idle_request_p99_ns", times[COLD_PROBES - COLD_PROBES / 100]);
    return checksum;
}

/* The last third of the time is measured. */
static uint64_t serve(rank_chooser *choose, unsigned seconds)
{
    fill_table();
    const uint64_t origin = now_ns();
    uint64_t seed = 1;
    serve_until(choose, &seed, origin, seconds - seconds / 3);
    write_figure("request_ps", serve_until(choose, &seed, origin, seconds + 1));
    write_figure("steady_rss_bytes", resident_bytes());
    const uint64_t checksum = probe_idle_keys();
#ifdef BENCH_HOTHEAP
    write_figure("frozen_bytes", heap_statistics().frozen_bytes);
#endif
    return checksum;
}

uint64_t records_fixed(unsigned seconds)
{
    return serve(fixed_twentieth, seconds);
}

uint64_t records_drifting(unsigned seconds)
{
    return serve(drifting, seconds);
}

/* Stays with each twentieth for a while, so that the others go idle before their turn comes again.
 */
uint64_t records_cycling(unsigned rounds)
{
    fill_table();
    uint64_t checksum = 0, seed = 1;
    for (uint32_t stop = 0; stop < rounds * (KEYS / KEYS_IN_USE); stop++)
        for (uint32_t i = 0; i < REQUESTS_PER_STOP; i++)
            checksum += request((stop * KEYS_IN_USE + random_below(&seed, KEYS_IN_USE)) % KEYS);
    return checksum;
}
