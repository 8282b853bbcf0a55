/* A heap just large enough to be profiled, and ways to hit the pages that a watch has protected. */
#pragma once

#include "programs/support.h"

#include <pthread.h>
#include <signal.h>
#include <sys/stat.h>

#define PAGE ((size_t)4096)
#define BLOCK_BYTES (40 * KIB)

/* A watch protects a quarter of the pages, so it is all but sure to hit one of TARGETS pages in
 * different blocks. The other blocks are left alone, to show whether a watch is on. */
enum {
    BLOCKS = 64,
    TARGETS = 48,
};

static char *blocks[BLOCKS];

static inline void make_blocks(void)
{
    for (size_t i = 0; i < BLOCKS; i++)
        CHECK((blocks[i] = memset(aligned_alloc(PAGE, BLOCK_BYTES), 0, BLOCK_BYTES)));
}

static inline void *target(size_t index)
{
    return blocks[index] + BLOCK_BYTES / 2;
}

/* The first page of these blocks that has such permissions, and is not a block's first. */
static inline char *page_with(const char *permissions, size_t first_block, size_t block_count)
{
    static char maps[256 * KIB];
    for (char *line = read_text("/proc/self/maps", maps, sizeof maps); *line;
         line = strchr(line, '\n') + 1) {
        char *const start = (char *)strtoul(line, &line, 16);
        line = strchr(line, ' ');
        for (size_t i = first_block; i < first_block + block_count; i++)
            if (start > blocks[i] && start < blocks[i] + BLOCK_BYTES &&
                strncmp(line + 1, permissions, strlen(permissions)) == 0)
                return start;
    }
    return NULL;
}

static inline char *witness(void)
{
    return page_with("---p", TARGETS, BLOCKS - TARGETS);
}

static inline char *await_protected_page(void)
{
    char *page = NULL;
    WAIT_UNTIL((page = page_with("---p", 0, TARGETS)));
    return page;
}

/* The guard does not know this call. */
static inline void end_watch(void)
{
    umask(umask(0));
}

/* While a watch is ending its pages come free one by one, which changes the witness too. */
static inline bool has_other_witness_than(const char *old)
{
    const char *const seen = witness();
    if (!seen || !old)
        return seen;
    usleep(20000);
    return seen != old && seen == witness();
}

/* Returns during a watch that began after the call did. */
static inline void await_new_watch(void)
{
    end_watch();
    const char *const old = witness(); /* only where there is no guard */
    WAIT_UNTIL(has_other_witness_than(old));
}

/* Runs the shot at a protected page until a watch has outlived one, which proves that it hit. */
static inline void aim(void (*shot)(char *page))
{
    WAIT_UNTIL((shot(await_protected_page()), witness()));
}

static inline pthread_t start_thread(void *(*body)(void *), size_t index)
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, body, (void *)index) == 0);
    return thread;
}

static inline void join(pthread_t thread)
{
    CHECK(pthread_join(thread, NULL) == 0);
}

static inline void handle(int signal, void (*handler)(int, siginfo_t *, void *), int flags)
{
    const struct sigaction action = {.sa_sigaction = handler, .sa_flags = SA_SIGINFO | flags};
    CHECK(sigaction(signal, &action, NULL) == 0);
}

static inline bool is_blocked(int signal)
{
    sigset_t mask;
    CHECK(pthread_sigmask(SIG_BLOCK, NULL, &mask) == 0);
    return sigismember(&mask, signal);
}

static inline void set_blocked(int signal, bool blocked)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, signal);
    CHECK(pthread_sigmask(blocked ? SIG_BLOCK : SIG_UNBLOCK, &set, NULL) == 0);
}
