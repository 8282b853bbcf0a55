/* What the test programs share, in C and in C++: checks, a heap large enough to be sensed, and
 * ways to see from inside the process what the library is doing. */
#pragma once

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Comfortably past the 32 MiB at which the background thread starts. */
#define SENSED_HEAP_BYTES (48 * MIB)

/* Only there to turn a hang into a failure. */
#define PATIENCE_SECONDS 60

/* Gives a function a frame and a return address of its own. */
#if defined(__clang__)
#define OWN_FRAME __attribute__((noinline, disable_tail_calls))
#else
#define OWN_FRAME __attribute__((noipa, optimize("no-optimize-sibling-calls")))
#endif

/* Ends the process with status 1, without allocating. */
__attribute__((noreturn)) static inline void fail_at(const char *file, int line, const char *what)
{
    char message[512];
    snprintf(message, sizeof message, "%s:%d: failed: %s (errno %d)\n", file, line, what, errno);
    (void)!write(STDERR_FILENO, message, strlen(message));
    _exit(1);
}

#define CHECK(condition) ((condition) ? (void)0 : fail_at(__FILE__, __LINE__, #condition))

static inline double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

#define WAIT_UNTIL(condition)                                                                  \
    for (const double give_up_ = seconds_now() + PATIENCE_SECONDS; !(condition); usleep(5000)) \
    (seconds_now() < give_up_ ? (void)0 : fail_at(__FILE__, __LINE__, "waiting for " #condition))

/* Hides a value from the optimiser, which may otherwise reason about malloc's results. */
static inline void *opaque(void *pointer)
{
    __asm__ volatile("" : "+r"(pointer) : : "memory");
    return pointer;
}

static inline size_t opaque_size(size_t size)
{
    __asm__ volatile("" : "+r"(size));
    return size;
}

static inline bool is_filled(const void *block, int byte, size_t size)
{
    const unsigned char *const bytes = (const unsigned char *)block;
    return size == 0 || (bytes[0] == (unsigned char)byte && !memcmp(bytes, bytes + 1, size - 1));
}

/* Ballast: a list of small, written blocks. */

struct ballast {
    struct ballast *next;
    char filling[248];
};

OWN_FRAME __attribute__((unused)) static struct ballast *grow_heap(size_t bytes)
{
    struct ballast *list = NULL;
    for (size_t done = 0; done < bytes; done += sizeof *list) {
        struct ballast *const block = (struct ballast *)malloc(sizeof *block);
        CHECK(block);
        block->next = list;
        memset(block->filling, 'b', sizeof block->filling);
        list = block;
    }
    return list;
}

/* Also checks that the blocks kept their contents. */
static inline void free_ballast(struct ballast *list)
{
    while (list) {
        struct ballast *const next = list->next;
        CHECK(is_filled(list->filling, 'b', sizeof list->filling));
        free(list);
        list = next;
    }
}

/* Looking at the process. None of these allocates. */

/* Reads as much as fits and ends it with a zero byte. A missing file reads as empty. */
static inline char *read_text(const char *path, char *buffer, size_t capacity)
{
    size_t length = 0;
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file >= 0) {
        for (ssize_t got; (got = read(file, buffer + length, capacity - 1 - length)) > 0;)
            length += (size_t)got;
        close(file);
    }
    buffer[length] = '\0';
    return buffer;
}

/* The id of the library's thread, or 0 if there is none. */
static inline pid_t background_thread(void)
{
    const int tasks = open("/proc/self/task", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    CHECK(tasks >= 0);
    pid_t found = 0;
    char entries[2048] __attribute__((aligned(8)));
    for (ssize_t length; (length = getdents64(tasks, entries, sizeof entries)) > 0;) {
        for (ssize_t at = 0; at < length; at += ((struct dirent64 *)&entries[at])->d_reclen) {
            const pid_t id = (pid_t)strtol(((struct dirent64 *)&entries[at])->d_name, NULL, 10);
            char path[64];
            char name[32];
            snprintf(path, sizeof path, "/proc/self/task/%d/comm", id);
            if (strcmp(read_text(path, name, sizeof name), "hotheap\n") == 0)
                found = id;
        }
    }
    close(tasks);
    return found;
}

/* Grows the heap until the background thread runs. */
static inline struct ballast *start_background_thread(void)
{
    struct ballast *const ballast = grow_heap(SENSED_HEAP_BYTES);
    WAIT_UNTIL(background_thread());
    return ballast;
}

/* These two share a buffer: call them from one thread at a time. */

static inline const char *find_in_report(const char *path, const char *text)
{
    static char report[256 * KIB];
    return strstr(read_text(path, report, sizeof report), text);
}

/* The number at the first key of this name; 0 if it is null or there is no report yet. */
static inline long report_number(const char *path, const char *key)
{
    char quoted[64];
    snprintf(quoted, sizeof quoted, "\"%s\":", key);
    const char *const found = find_in_report(path, quoted);
    return found ? strtol(found + strlen(quoted), NULL, 10) : 0;
}

/* Returns once the periodic report shows that the sensor has finished another window. */
static inline void wait_for_window(const char *report)
{
    const long before = report_number(report, "windows");
    WAIT_UNTIL(report_number(report, "windows") > before);
}

static inline void check_child_succeeds(pid_t child)
{
    int status = 0;
    CHECK(child > 0 && waitpid(child, &status, 0) == child);
    CHECK(WIFEXITED(status) && WEXITSTATUS(status) == 0);
}

/* A program of several scenarios: the first argument names one, which gets the others. */

struct scenario {
    const char *name;
    void (*run)(char **arguments);
};

#define SCENARIO(function)  \
    {                       \
#function, function \
    }

#define RUN_SCENARIO(argv, scenarios) run_scenario(argv, scenarios, COUNT_OF(scenarios))

static inline int run_scenario(char **argv, const struct scenario *scenarios, size_t count)
{
    for (size_t i = 0; argv[1] && i < count; i++) {
        if (strcmp(argv[1], scenarios[i].name) == 0) {
            scenarios[i].run(argv + 2);
            return 0;
        }
    }
    fail_at(__FILE__, __LINE__, "the first argument names a scenario");
}
