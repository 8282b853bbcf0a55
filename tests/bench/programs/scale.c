/* scale JOB TIMES: a job that is so many times its usual size in one respect. Prints a checksum.
 * It links libhotheap.so, and runs under the preload too. */

#include <err.h>
#include <hotheap.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    BLOCKS = 2000000, /* of 100 bytes on average */
    THREADS = 50,
    STEPS_PER_THREAD = 400000,
    KEPT_PER_THREAD = 4096,
    SITES = 1000,
    BLOCKS_PER_SITE = 1024,
    HANDLES = 1000000,
};

struct link {
    struct link *next;
    hh_ref managed_next;
    size_t value;
};

static void *checked(void *memory)
{
    if (!memory)
        errx(1, "out of memory");
    return memory;
}

static struct link *pushed(struct link *list, void *block, size_t value)
{
    struct link *const link = checked(block);
    *link = (struct link){.next = list, .value = value};
    return link;
}

static size_t freed(struct link *list)
{
    size_t sum = 0;
    for (struct link *next; list; list = next) {
        next = list->next;
        sum += list->value;
        free(list);
    }
    return sum;
}

static struct link *managed_link(size_t value)
{
    struct link *const link = checked(hh_new(HH_TYPE(struct link, managed_next)));
    link->value = value;
    return link;
}

static size_t malloc_heap(size_t times)
{
    struct link *list = NULL;
    for (size_t i = 0; i < BLOCKS * times; i++)
        list = pushed(list, malloc(32 + i * 7 % 137), i);
    return freed(list);
}

static size_t managed_heap(size_t times)
{
    const size_t count = BLOCKS * times;
    hh_ref *const table = checked(hh_new_refs(count));
    size_t sum = 0;
    for (size_t pass = 0; pass < 3; pass++)
        for (size_t i = 0; i < count; i++)
            hh_store(&table[i], managed_link(i));
    hh_collect();
    for (size_t i = 0; i < count; i++)
        sum += ((const struct link *)hh_load(&table[i]))->value;
    return sum;
}

static pthread_barrier_t all_threads;

static void *churn_blocks(void *unused)
{
    void *kept[KEPT_PER_THREAD] = {0};
    pthread_barrier_wait(&all_threads);
    for (size_t step = 0; step < STEPS_PER_THREAD; step++) {
        free(kept[step % KEPT_PER_THREAD]);
        kept[step % KEPT_PER_THREAD] = pushed(NULL, malloc(32 + step * 7 % 137), step);
    }
    pthread_barrier_wait(&all_threads);
    for (size_t i = 0; i < KEPT_PER_THREAD; i++)
        free(kept[i]);
    return unused;
}

static void *churn_objects(void *unused)
{
    hh_ref *const kept = checked(hh_new_refs(KEPT_PER_THREAD));
    pthread_barrier_wait(&all_threads);
    for (size_t step = 0; step < STEPS_PER_THREAD; step++) {
        struct link *const link = managed_link(step);
        if (step % 16 == 0)
            hh_store(&kept[step / 16 % KEPT_PER_THREAD], link);
    }
    pthread_barrier_wait(&all_threads);
    return hh_load(kept) ? unused : NULL;
}

static size_t on_threads(size_t count, void *(*work)(void *))
{
    pthread_t *const threads = checked(calloc(count, sizeof *threads));
    pthread_barrier_init(&all_threads, NULL, (unsigned)count);
    for (size_t i = 0; i < count; i++)
        if (pthread_create(&threads[i], NULL, work, NULL) != 0)
            errx(1, "cannot start a thread");
    for (size_t i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
    free(threads);
    return count;
}

static size_t malloc_threads(size_t times)
{
    return on_threads(THREADS * times, churn_blocks);
}

static size_t managed_threads(size_t times)
{
    return on_threads(THREADS * times, churn_objects);
}

/* Each two bits of `site` pick one of four calls, so each site has a stack of its own. */
/* NOLINTNEXTLINE(misc-no-recursion,clang-diagnostic-unknown-attributes) */
static __attribute__((noinline, optimize("O0"))) void *block_from(size_t site, unsigned depth)
{
    if (depth == 0)
        return malloc(100);
    switch (site % 4) { /* NOLINTBEGIN(bugprone-branch-clone) */
    case 0:
        return block_from(site / 4, depth - 1);
    case 1:
        return block_from(site / 4, depth - 1);
    case 2:
        return block_from(site / 4, depth - 1);
    default:
        return block_from(site / 4, depth - 1);
    } /* NOLINTEND(bugprone-branch-clone) */
}

static size_t sites(size_t times)
{
    struct link *list = NULL;
    for (size_t round = 0; round < BLOCKS_PER_SITE; round++)
        for (size_t site = 0; site < SITES * times; site++)
            list = pushed(list, block_from(site, 8), site);
    return freed(list);
}

static size_t handles(size_t times)
{
    const size_t count = HANDLES * times;
    hh_handle *const all = checked(calloc(count, sizeof *all));
    size_t sum = 0;
    for (size_t pass = 0; pass < 3; pass++) {
        for (size_t i = 0; i < count; i++) {
            hh_handle_release(all[i]);
            all[i] = hh_handle_new(managed_link(i));
        }
    }
    hh_collect();
    for (size_t i = 0; i < count; i++)
        sum += ((const struct link *)hh_deref(all[i]))->value;
    free(all);
    return sum;
}

int main(int argc, char **argv)
{
    static const struct job {
        const char *name;
        size_t (*run)(size_t times);
    } jobs[] = {
        {"malloc-heap", malloc_heap},
        {"managed-heap", managed_heap},
        {"malloc-threads", malloc_threads},
        {"managed-threads", managed_threads},
        {"sites", sites},
        {"handles", handles},
    };
    for (size_t i = 0; argc == 3 && i < sizeof jobs / sizeof *jobs; i++)
        if (strcmp(argv[1], jobs[i].name) == 0)
            return printf("%zu\n", jobs[i].run(strtoul(argv[2], NULL, 10))) < 0;
    errx(2, "usage: scale JOB TIMES");
}
