/* hot-shares BLOCK-SIZE
 *
 * Fills 64 MiB from each of six sites, prints a line, and reads a known share of each site's pages,
 * scattered at random, until it is killed. Two of the sites change their shares after five seconds.
 */

#include <err.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define SITE_BYTES ((size_t)64 << 20)
#define PAGE ((size_t)4096)
#define CHANGE_SECONDS 5

static size_t block_size;

/* The name ends in the share that the site has in the end. */
#define SITE(name, byte)                              \
    __attribute__((noinline)) static char *name(void) \
    {                                                 \
        char *const block = malloc(block_size);       \
        if (!block)                                   \
            err(1, "malloc");                         \
        return memset(block, byte, block_size);       \
    }

SITE(steady_0, 1)
SITE(steady_10, 2)
SITE(steady_50, 3)
SITE(steady_100, 4)
SITE(changes_to_0, 5)
SITE(changes_to_100, 6)

static struct site {
    char *(*allocate)(void);
    unsigned percent[2];
    const char *pages[SITE_BYTES / PAGE];
} sites[] = {
    {steady_0, {0, 0}, {0}},       {steady_10, {10, 10}, {0}},    {steady_50, {50, 50}, {0}},
    {steady_100, {100, 100}, {0}}, {changes_to_0, {100, 0}, {0}}, {changes_to_100, {0, 100}, {0}},
};

#define SITE_COUNT (sizeof sites / sizeof *sites)

static unsigned percentile_of(size_t page)
{
    const uint64_t mixed = page * UINT64_C(0x9e3779b97f4a7c15);
    return (unsigned)(((mixed ^ mixed >> 29) * UINT64_C(0xbf58476d1ce4e5b9) >> 32) % 100);
}

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

int main(int argc, char **argv)
{
    if (argc != 2 || !(block_size = strtoul(argv[1], NULL, 10)))
        errx(2, "usage: hot-shares BLOCK-SIZE");
    for (size_t done = 0; done < SITE_BYTES; done += block_size) {
        for (struct site *site = sites; site < sites + SITE_COUNT; site++) {
            const char *const block = site->allocate();
            for (size_t at = 0; at < block_size; at += PAGE)
                site->pages[(done + at) / PAGE] = block + at;
        }
    }
    puts("ready");
    fflush(stdout);

    for (const double change = seconds_now() + CHANGE_SECONDS;;) {
        const size_t phase = seconds_now() > change;
        for (const struct site *site = sites; site < sites + SITE_COUNT; site++)
            for (size_t page = 0; page < SITE_BYTES / PAGE; page++)
                if (percentile_of(page) < site->percent[phase])
                    (void)*(const volatile char *)site->pages[page];
    }
}
