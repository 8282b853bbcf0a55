/* exhaustion REQUEST SIZE: allocates until the address space limit refuses, frees, and goes on. */
#include "exercise.h"

#include <sys/mman.h>
#include <sys/resource.h>

#define LIMIT_BYTES (256 * MIB)

struct link {
    struct link *next;
    uintptr_t seal;
};

static void *zeroed(size_t size)
{
    return calloc(1, size);
}

static void *aligned(size_t size)
{
    return aligned_alloc(4096, size);
}

static void *posix_aligned(size_t size)
{
    void *block = NULL;
    errno = posix_memalign(&block, 64, size);
    return block;
}

/* A failed realloc leaves the old block as it was. */
static void *grown(size_t size)
{
    char *const old = malloc(size / 4);
    if (!old)
        return NULL;
    old[0] = old[size / 4 - 1] = 'g';
    char *const block = realloc(opaque(old), size);
    const char *const survivor = block ? block : old;
    CHECK(survivor[0] == 'g' && survivor[size / 4 - 1] == 'g');
    if (!block)
        free(old);
    return block;
}

static struct link *exhaust(void *(*allocate)(size_t size), size_t size)
{
    struct link *list = NULL;
    size_t total = 0;
    for (struct link *block; errno = 0, (block = allocate(size)); total += size) {
        *block = (struct link){list, ~(uintptr_t)block};
        list = block;
    }
    CHECK(errno == ENOMEM);
    CHECK(total >= LIMIT_BYTES / 2);
    return list;
}

static void release(struct link *list)
{
    while (list) {
        struct link *const next = list->next;
        CHECK(list->seal == ~(uintptr_t)list);
        free(list);
        list = next;
    }
}

/* What the heap no longer needs must be there for other sizes, and for the rest of the process. */
static void carry_on(void)
{
    void *const own =
        mmap(NULL, LIMIT_BYTES / 2, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(own != MAP_FAILED);
    join_thread(start_thread(allocate_in_thread, NULL));
    CHECK(munmap(own, LIMIT_BYTES / 2) == 0);
    void *const large = malloc(LIMIT_BYTES / 2);
    CHECK(large);
    free(large);
    free_ballast(grow_heap(LIMIT_BYTES / 4));
}

static void exhaust_twice(void *(*allocate)(size_t size), char **arguments)
{
    for (int round = 0; round < 2; round++) {
        release(exhaust(allocate, strtoul(arguments[0], NULL, 10)));
        carry_on();
    }
}

static void by_malloc(char **arguments)
{
    exhaust_twice(malloc, arguments);
}

static void by_calloc(char **arguments)
{
    exhaust_twice(zeroed, arguments);
}

static void by_aligned_alloc(char **arguments)
{
    exhaust_twice(aligned, arguments);
}

static void by_posix_memalign(char **arguments)
{
    exhaust_twice(posix_aligned, arguments);
}

static void by_realloc(char **arguments)
{
    exhaust_twice(grown, arguments);
}

static pthread_barrier_t turn;
static struct link *handed_over;

static void *first_use_when_exhausted(void *unused)
{
    pthread_barrier_wait(&turn);
    errno = 0;
    CHECK(opaque(malloc(8 * MIB)) == NULL && errno == ENOMEM);
    void *const small = malloc(3000);
    CHECK(small || errno == ENOMEM);
    free(small);
    release(handed_over);
    pthread_barrier_wait(&turn);
    pthread_barrier_wait(&turn);
    return allocate_in_thread(NULL);
}

/* The thread has no state in the library yet, and no memory is left to give it any. */
static void in_a_new_thread(char **arguments)
{
    CHECK(pthread_barrier_init(&turn, NULL, 2) == 0);
    const pthread_t thread = start_thread(first_use_when_exhausted, NULL);
    handed_over = exhaust(malloc, strtoul(arguments[0], NULL, 10));
    while (mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) !=
           MAP_FAILED)
        continue;
    pthread_barrier_wait(&turn);
    pthread_barrier_wait(&turn);
    free_ballast(grow_heap(LIMIT_BYTES / 4));
    pthread_barrier_wait(&turn);
    join_thread(thread);
}

static void exit_when_exhausted(char **arguments)
{
    exhaust(malloc, strtoul(arguments[0], NULL, 10));
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(by_malloc),           SCENARIO(by_calloc),  SCENARIO(by_aligned_alloc),
        SCENARIO(by_posix_memalign),   SCENARIO(by_realloc), SCENARIO(in_a_new_thread),
        SCENARIO(exit_when_exhausted),
    };
    const struct rlimit limit = {LIMIT_BYTES, LIMIT_BYTES};
    CHECK(argc == 3 && setrlimit(RLIMIT_AS, &limit) == 0);
    return RUN_SCENARIO(argv, scenarios);
}
