/* Collections as the rest of the process sees them, and heaps of awkward shapes. */
#define PREY_FROM_MALLOC 1
#include "programs/hazards/filter.h"
#include "programs/roots/prey.h"

#include <signal.h>
#include <stdatomic.h>
#include <sys/file.h>
#include <sys/syscall.h>

static _Atomic int disturbances;

static void count_signal(int signal)
{
    disturbances++;
}

static void count_fork(void)
{
    disturbances++;
}

/* Needs stress=on, so that a snapshot exists most of the time. */
static void invisible(char **arguments)
{
    struct ballast *const ballast = grow_heap(16 * MIB);
    CHECK(sigaction(SIGCHLD, &(struct sigaction){.sa_handler = count_signal}, NULL) == 0);
    CHECK(pthread_atfork(count_fork, count_fork, count_fork) == 0);
    const int lowest_free = dup(0);
    CHECK(close(lowest_free) == 0);
    for (const long goal = finding("collections") + 20; finding("collections") < goal;) {
        int ends[2];
        char byte;
        CHECK(pipe2(ends, O_NONBLOCK) == 0 && ends[0] == lowest_free);
        CHECK(usleep(2000) == 0);
        CHECK(close(ends[1]) == 0 && read(ends[0], &byte, 1) == 0 && close(ends[0]) == 0);
        FAILS_WITH(ECHILD, waitpid(-1, NULL, WNOHANG) == -1);
    }
    CHECK(disturbances == 0);
    free_ballast(ballast);
}

static void lock_map_and_close(const char *path)
{
    const int file = open(path, O_RDWR | O_CREAT, 0600);
    CHECK(flock(file, LOCK_EX | LOCK_NB) == 0 && ftruncate(file, PAGE) == 0);
    void *const page = mmap(NULL, PAGE, PROT_READ, MAP_SHARED, file, 0);
    CHECK(page != MAP_FAILED && usleep(50) == 0);
    CHECK(munmap(page, PAGE) == 0 && close(file) == 0);
}

/* A mapping keeps its file open, and so locked. Needs stress=on, and the path of a file. */
static void keeps_no_file_open(char **arguments)
{
    struct ballast *const ballast = grow_heap(16 * MIB);
    for (const long goal = finding("collections") + 20; finding("collections") < goal;)
        for (int i = 0; i < 100; i++)
            lock_map_and_close(arguments[0]);
    free_ballast(ballast);
}

/* Runs the arguments as systemd does a service. */
static void under_filter(char **arguments)
{
    const unsigned calls[] = {SYS_mincore};
    CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    CHECK(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER,
                make_filter(calls, 1, SECCOMP_RET_KILL_PROCESS, SECCOMP_RET_ALLOW)) == 0);
    CHECK(execv(arguments[0], arguments) == 0);
}

static void fork_and_reap(int signal)
{
    const pid_t child = fork();
    if (child == 0)
        _exit(0);
    check_child_succeeds(child);
    disturbances++;
}

static void *interrupt_often(void *thread)
{
    for (int seen = 0; seen < 200; seen = disturbances) {
        CHECK(usleep(300) == 0 && pthread_kill(*(pthread_t *)thread, SIGUSR1) == 0);
        WAIT_UNTIL(disturbances > seen);
    }
    return NULL;
}

/* Needs stress=on. */
static void fork_from_a_handler(char **arguments)
{
    static void *volatile blocks[2048];
    pthread_t self = pthread_self();
    CHECK(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = fork_and_reap}, NULL) == 0);
    const pthread_t interrupter = start_thread(interrupt_often, &self);
    for (size_t i = 0; disturbances < 200; i = (i + 1) % COUNT_OF(blocks)) {
        free(blocks[i]);
        blocks[i] = malloc(30000);
    }
    join_thread(interrupter);
    CHECK(finding("collections") > 0);
}

/* The test finds a snapshot and kills us. */
static void collect_until_killed(char **arguments)
{
    struct ballast *volatile ballast = grow_heap(128 * MIB);
    for (const double end = seconds_now() + PATIENCE_SECONDS; ballast && seconds_now() < end;)
        hh_collect();
}

/* Not the first of its slab, whose address the library leaves in the main thread's registers. */
static void *lose_a_block(void *unused)
{
    void *const first = opaque(malloc(1000));
    opaque(malloc(1000));
    free(first);
    return NULL;
}

/* The argument is the path of the report. */
static void signalled(char **arguments)
{
    errand(lose_a_block, NULL);
    CHECK(finding("collections") == 0 && raise(SIGUSR2) == 0);
    WAIT_UNTIL(report_number(arguments[0], "leaked_bytes") == 1024);
    CHECK(find_in_report(arguments[0], "\"request\""));
}

static void timed(char **arguments)
{
    errand(lose_a_block, NULL);
    WAIT_UNTIL(finding("collections") >= 3 && finding("leaked_bytes") == 1024);
}

static void leave_by_exit_system_call(char **arguments)
{
    errand(lose_a_block, NULL);
    _exit(0);
}

static void leave_in_a_handler(char **arguments)
{
    CHECK(sigaction(SIGUSR1, &(struct sigaction){.sa_handler = _exit}, NULL) == 0);
    raise(SIGUSR1);
}

static void *grow_wide_and_deep(void *root)
{
    const size_t width = 100000;
    void **const table = *(void ***)root = calloc(width, sizeof *table);
    for (size_t i = 0; i < width; i++)
        for (size_t depth = 0; depth < (i == 0 ? width : 3); depth++) {
            void **const link = calloc(1, 32);
            *link = table[i];
            table[i] = link;
        }
    return NULL;
}

/* Needs stress=on, which leaves the queue little room. */
static void wide_and_deep(char **arguments)
{
    static void *volatile root;
    errand(grow_wide_and_deep, (void *)&root);
    collect_times(1);
    CHECK(finding("leaked_bytes") == 0 && finding("mark_overflows") > 0);
    CHECK(finding("markers") == strtol(arguments[0], NULL, 10));
    root = NULL;
    collect_times(1);
    CHECK(finding("direct_blocks") == 1 && finding("indirect_blocks") == 4 * 100000 - 3);
}

/* Not ru_maxrss, which starts from that of the process that ran us. */
static size_t peak_resident_bytes(void)
{
    char status[4096];
    const char *const line =
        strstr(read_text("/proc/self/status", status, sizeof status), "VmHWM:");
    CHECK(line);
    return strtoul(line + strlen("VmHWM:"), NULL, 10) * KIB;
}

/* A few survivors among the garbage keep its slabs from emptying. */
static void torrent(char **arguments)
{
    const size_t count = 4096;
    struct ballast **const survivors = calloc(count, sizeof *survivors);
    for (size_t i = 0; i < 1024 * MIB / (64 * KIB); i++) {
        grow_heap(62 * KIB);
        free_ballast(survivors[i % count]);
        survivors[i % count] = grow_heap(1);
        if (i % 16 == 0)
            memset(opaque(malloc(100 * KIB)), 1, 100 * KIB);
    }
    CHECK(peak_resident_bytes() < 200 * MIB);
    CHECK((size_t)finding("reclaimed_bytes") > 850 * MIB);
}

static void lose_mebibytes(size_t count)
{
    for (size_t i = 0; i < count; i++)
        memset(opaque(malloc(MIB)), 1, MIB);
}

/* Keeps one pause waiting for longer than it is willing to at first, as a busy machine may. */
static void torrent_from_a_late_thread(char **arguments)
{
    const uint64_t stop_signal = UINT64_C(1) << 32;
    uint64_t pending = 0;
    lose_mebibytes(96);
    CHECK(syscall(SYS_rt_sigprocmask, SIG_BLOCK, &stop_signal, NULL, sizeof stop_signal) == 0);
    CHECK(kill(getpid(), SIGUSR2) == 0);
    WAIT_UNTIL(syscall(SYS_rt_sigpending, &pending, sizeof pending) == 0 && pending & stop_signal);
    usleep(100000);
    CHECK(syscall(SYS_rt_sigprocmask, SIG_UNBLOCK, &stop_signal, NULL, sizeof stop_signal) == 0);
    lose_mebibytes(256);
    CHECK(peak_resident_bytes() < 200 * MIB);
}

#define DEFINE_SITE(name)                      \
    static char *volatile name##_blocks[1024]; \
    OWN_FRAME static void name(size_t index)   \
    {                                          \
        name##_blocks[index] = malloc(MIB);    \
        memset(name##_blocks[index], 1, MIB);  \
    }

DEFINE_SITE(growing_cold)
DEFINE_SITE(growing_hot)
DEFINE_SITE(steady_cold)

/* Writes one report to the argument when the sites have grown. Then it uses none of them, and
 * collects all the while: scanning must not make the last report call them hot. */
static void hoards(char **arguments)
{
    size_t count = 0;
    for (size_t i = 0; i < 32; i++)
        steady_cold(i);
    for (size_t goal = 2; goal <= 32; goal *= 2) {
        for (; count < goal; count++) {
            growing_cold(count);
            growing_hot(count);
        }
        collect_times(1);
    }
    for (const long goal = finding("windows") + 3; finding("windows") < goal; usleep(20000))
        for (size_t i = 0; i < count; i++)
            memset(growing_hot_blocks[i], 2, MIB);
    CHECK(hh_write_report(arguments[0]) == 0);

    for (const long goal = finding("windows") + 2; finding("windows") < goal; usleep(100000))
        hh_collect();
}

/* Needs sensor=mprotect, and collections on a timer. */
static void watched(char **arguments)
{
    struct ballast *const ballast = grow_heap(SENSED_HEAP_BYTES);
    errand(lose_a_block, NULL);
    for (int round = 0; round < 2; round++) {
        const long faults = finding("faults");
        const long collections = finding("collections");
        const double give_up = seconds_now() + PATIENCE_SECONDS;
        while (finding("faults") == faults || finding("collections") < collections + 2) {
            for (struct ballast *block = ballast; block; block = block->next)
                CHECK(block->filling[0] == 'b');
            CHECK(seconds_now() < give_up);
        }
    }
    CHECK(finding("leaked_bytes") + finding("reclaimed_bytes") == 1024);
    free_ballast(ballast);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(invisible),
        SCENARIO(collect_until_killed),
        SCENARIO(signalled),
        SCENARIO(timed),
        SCENARIO(leave_by_exit_system_call),
        SCENARIO(leave_in_a_handler),
        SCENARIO(wide_and_deep),
        SCENARIO(torrent),
        SCENARIO(torrent_from_a_late_thread),
        SCENARIO(hoards),
        SCENARIO(keeps_no_file_open),
        SCENARIO(under_filter),
        SCENARIO(fork_from_a_handler),
        SCENARIO(watched),
    };
    return RUN_SCENARIO(argv, scenarios);
}
