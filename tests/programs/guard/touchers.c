/* touchers [locked|forked]: four sites that are used in known ways, until standard input ends.
 * The modes blind the accessed-bit sensor. */

#include "programs/support.h"

#include <poll.h>
#include <pthread.h>
#include <sys/mman.h>

#define SET_BYTES (8 * MIB)
#define RECORD_BYTES 128
#define RECORDS (SET_BYTES / RECORD_BYTES)
#define RECORDS_PER_PAGE (4096 / RECORD_BYTES)

static char *dense[RECORDS], *sparse[RECORDS], *shared[RECORDS], *idle[RECORDS];

#define LOADER(set)                                           \
    OWN_FRAME static char *load_##set(void)                   \
    {                                                         \
        return memset(malloc(RECORD_BYTES), 1, RECORD_BYTES); \
    }

LOADER(dense)
LOADER(sparse)
LOADER(shared)
LOADER(idle)

OWN_FRAME static void read_all(void)
{
    for (size_t i = 0; i < RECORDS; i++)
        (void)*(volatile char *)dense[i];
}

OWN_FRAME static void write_one_per_page(void)
{
    for (size_t i = 0; i < RECORDS; i += RECORDS_PER_PAGE)
        *(volatile char *)sparse[i] = 2;
}

OWN_FRAME static void *read_half(void *which)
{
    while (usleep(10000) == 0)
        for (size_t i = 0; i < RECORDS / 2; i++)
            (void)*(volatile char *)shared[(size_t)which * RECORDS / 2 + i];
    return NULL;
}

static bool input_ends(int milliseconds)
{
    return poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, milliseconds) != 0;
}

/* mlockall succeeds under any limit, and only the mappings after it fail. */
static bool lock_all_that_follows(void)
{
    const size_t size = 16 * SET_BYTES;
    if (mlockall(MCL_FUTURE) != 0)
        return false;
    void *const trial = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return trial != MAP_FAILED && munmap(trial, size) == 0;
}

int main(int argc, char **argv)
{
    const char *const mode = argc > 1 ? argv[1] : "";
    if (strcmp(mode, "locked") == 0 && !lock_all_that_follows())
        return 77;
    for (size_t i = 0; i < RECORDS; i++) {
        dense[i] = load_dense();
        sparse[i] = load_sparse();
        shared[i] = load_shared();
        idle[i] = load_idle();
    }
    if (strcmp(mode, "forked") == 0 && fork() == 0)
        _exit(!input_ends(-1));
    for (size_t i = 0; i < 2; i++)
        CHECK(pthread_create(&(pthread_t){0}, NULL, read_half, (void *)i) == 0);
    while (!input_ends(10)) {
        read_all();
        write_one_per_page();
    }
    return 0;
}
