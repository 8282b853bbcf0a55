/* Scenarios for cold_pages=pageout. Each holds a hot set and a cold set of blocks, asks the kernel
 * where their pages are, and at the end checks every word.
 *
 * Usage: paging SCENARIO BLOCK-SIZE [ARGUMENT], with a periodic report in the file "report". */

#include "programs/support.h"

#include <sys/stat.h>
#include <sys/swap.h>

#define HOT_BYTES (4 * MIB)
#define COLD_BYTES (16 * MIB)
#define PAGE ((size_t)4096)
#define LEAST_BLOCK ((size_t)1024)

struct set {
    size_t bytes;
    size_t block_size;
    uint64_t *blocks[COLD_BYTES / LEAST_BLOCK];
};

static struct set hot, cold;
static int pagemap;

static uint64_t *word_at(const struct set *set, size_t offset)
{
    return &set->blocks[offset / set->block_size][offset % set->block_size / sizeof(uint64_t)];
}

/* Differs from word to word, so that zram cannot store a page as one value. */
static uint64_t pattern(const uint64_t *word)
{
    return (uintptr_t)word;
}

OWN_FRAME static void load(struct set *set, size_t bytes, size_t block_size)
{
    set->bytes = bytes;
    set->block_size = block_size < bytes ? block_size : bytes;
    for (size_t i = 0; i < bytes / set->block_size; i++) {
        uint64_t *const block = set->blocks[i] = malloc(set->block_size);
        CHECK(block);
        for (uint64_t *word = block; word < block + set->block_size / sizeof *word; word++)
            *word = pattern(word);
    }
}

static void check(const struct set *set)
{
    for (size_t i = 0; i < set->bytes / set->block_size; i++) {
        const uint64_t *const block = set->blocks[i];
        for (const uint64_t *word = block; word < block + set->block_size / sizeof *word; word++)
            CHECK(*word == pattern(word));
    }
}

static void touch(const struct set *set, size_t from, size_t to)
{
    for (size_t at = from; at < to; at += PAGE)
        (void)*(volatile uint64_t *)word_at(set, at);
}

/* From every eleventh page. */
static double share_in_swap(const struct set *set)
{
    size_t seen = 0, swapped = 0;
    for (size_t at = 0; at < set->bytes; at += 11 * PAGE, seen++) {
        uint64_t entry;
        const off_t position = (off_t)((uintptr_t)word_at(set, at) / PAGE * sizeof entry);
        CHECK(pread(pagemap, &entry, sizeof entry, position) == sizeof entry);
        swapped += entry >> 62 & 1;
    }
    return (double)swapped / (double)seen;
}

static void start(char **arguments)
{
    const size_t block_size = strtoul(arguments[0], NULL, 10);
    CHECK(block_size >= LEAST_BLOCK);
    pagemap = open("/proc/self/pagemap", O_RDONLY);
    load(&hot, HOT_BYTES, block_size);
    load(&cold, COLD_BYTES, block_size);
}

static void work_a_little(void)
{
    touch(&hot, 0, HOT_BYTES);
    usleep(200000);
}

#define WORK_UNTIL(condition) WAIT_UNTIL((work_a_little(), (condition)))

static long reported(const char *key)
{
    return report_number("report", key);
}

static void work_for_windows(long count)
{
    const long last = reported("windows") + count;
    WORK_UNTIL(reported("windows") >= last);
}

/* Keeps a current report under another name. The one on file may be a window behind. */
static void keep_report(const char *name)
{
    work_for_windows(2);
    CHECK(link("report", name) == 0);
}

static void idle(char **arguments)
{
    start(arguments);
    /* As a server does. That closes much of /proc to it, so ours was opened before. */
    CHECK(chmod(".", 0777) == 0 && setuid(65534) == 0);
    WORK_UNTIL(share_in_swap(&cold) > 0.9);
    CHECK(share_in_swap(&hot) < 0.05);
    keep_report("out");

    const pid_t child = fork();
    if (child == 0) {
        check(&cold);
        _exit(0);
    }
    check_child_succeeds(child);
    check(&cold);
    CHECK(share_in_swap(&cold) < 0.5);
    keep_report("back");
}

static void freed(char **arguments)
{
    start(arguments);
    WORK_UNTIL(share_in_swap(&cold) > 0.99);
    free(cold.blocks[0]);
    cold.bytes = 0;
    keep_report("out");
}

static double idle_threshold(void)
{
    const char *const found = find_in_report("report", "\"idle_threshold_seconds\"");
    CHECK(found);
    return strtod(strchr(found, ':') + 1, NULL);
}

/* Reads the cold set every few seconds, and prints how much of it was in swap each time. */
static void cycling(char **arguments)
{
    start(arguments);
    WORK_UNTIL(share_in_swap(&cold) > 0.9);
    for (int i = 0; i < 6; i++) {
        touch(&cold, 0, COLD_BYTES);
        work_for_windows(4);
        printf("%.2f\n", share_in_swap(&cold));
    }
    touch(&cold, 0, COLD_BYTES);
    keep_report("cycling");
    const double raised = idle_threshold();
    WORK_UNTIL(share_in_swap(&cold) > 0.9);
    WORK_UNTIL(idle_threshold() < raised);
}

/* A set that stays idle, but for a small part of it. */
static void warm_corner(char **arguments)
{
    start(arguments);
    WORK_UNTIL(share_in_swap(&cold) > 0.99);
    const long last = reported("windows") + 6;
    WORK_UNTIL((touch(&cold, 0, COLD_BYTES / 32), reported("windows") >= last));
    keep_report("out");
}

/* Pages come back so slowly that the set stays idle. */
static void trickle(char **arguments)
{
    start(arguments);
    WORK_UNTIL(share_in_swap(&cold) > 0.99);
    for (size_t at = 0; at < COLD_BYTES / 6; at += MIB / 4) {
        touch(&cold, at, at + MIB / 4);
        work_for_windows(1);
    }
    WORK_UNTIL(share_in_swap(&cold) > 0.93);
    keep_report("out");
}

/* Waits for a note. Given a swap device too, it then turns that on. */
static void short_of_swap(char **arguments)
{
    start(arguments);
    char note[64];
    snprintf(note, sizeof note, "\"code\":\"%s\"", arguments[1]);
    WORK_UNTIL(find_in_report("report", note));
    keep_report("short");
    if (!arguments[2])
        return;
    CHECK(swapon(arguments[2], 0) == 0);
    WORK_UNTIL(share_in_swap(&cold) > 0.99);
    keep_report("out");
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(idle),        SCENARIO(freed),   SCENARIO(cycling),
        SCENARIO(warm_corner), SCENARIO(trickle), SCENARIO(short_of_swap),
    };
    CHECK(argc >= 3);
    RUN_SCENARIO(argv, scenarios);
    check(&hot);
    check(&cold);
    return 0;
}
