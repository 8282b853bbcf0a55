/* self_sandbox SCENARIO [REPORT]: installs a filter that kills the process at any unexpected system
 * call. With a report to watch, it first waits until the sensor is at work. */
#include "exercise.h"
#include "filter.h"

#include <semaphore.h>

static struct ballast *ballast;
static pthread_barrier_t meeting;
static sem_t never;

static const struct sock_fprog *allow_list(void)
{
    static const unsigned allowed[] = {SYS_mmap,  SYS_munmap, SYS_mremap,    SYS_mprotect,
                                       SYS_futex, SYS_write,  SYS_exit_group};
    CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    return make_filter(allowed, COUNT_OF(allowed), SECCOMP_RET_ALLOW, SECCOMP_RET_KILL_PROCESS);
}

static void use_the_heap(void)
{
    free_ballast(grow_heap(SENSED_HEAP_BYTES));
    allocate_every_way();
    char *block = NULL;
    for (size_t size = KIB; size <= 64 * MIB; size *= 2) {
        block = realloc(block, size);
        CHECK(block);
        block[size - 1] = 'r';
    }
    free(block);
    block = calloc(1, 16 * MIB);
    CHECK(block && is_filled(block, 0, 16 * MIB));
    free(block);
    malloc_trim(0);
}

/* Its first allocation comes after the filter. */
static void *work_when_sandboxed(void *unused)
{
    pthread_barrier_wait(&meeting);
    pthread_barrier_wait(&meeting);
    use_the_heap();
    pthread_barrier_wait(&meeting);
    sem_wait(&never);
    return NULL;
}

static void say(const char *line)
{
    CHECK(write(STDOUT_FILENO, line, strlen(line)) > 0);
}

static void live_in_sandbox(long (*install)(const struct sock_fprog *filter))
{
    CHECK(pthread_barrier_init(&meeting, NULL, 2) == 0 && sem_init(&never, 0, 0) == 0);
    start_thread(work_when_sandboxed, NULL);
    /* A thread makes system calls of its own as it starts. */
    pthread_barrier_wait(&meeting);
    const struct timespec several_reports_later = {.tv_sec = time(NULL) + 2};
    CHECK(install(allow_list()) == 0);
    pthread_barrier_wait(&meeting);
    use_the_heap();
    pthread_barrier_wait(&meeting);
    CHECK(sem_timedwait(&never, &several_reports_later) == -1 && errno == ETIMEDOUT);
    free_ballast(ballast);
    use_the_heap();
    say("survived\n");
}

static long install_by_prctl(const struct sock_fprog *filter)
{
    return prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, filter);
}

static long install_by_raw_prctl(const struct sock_fprog *filter)
{
    return syscall(SYS_prctl, PR_SET_SECCOMP, SECCOMP_MODE_FILTER, filter);
}

static long install_by_seccomp(const struct sock_fprog *filter)
{
    return syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, 0, filter);
}

static long install_in_all_threads(const struct sock_fprog *filter)
{
    return syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_TSYNC, filter);
}

static void by_prctl(char **arguments)
{
    live_in_sandbox(install_by_prctl);
}

static void by_raw_prctl(char **arguments)
{
    live_in_sandbox(install_by_raw_prctl);
}

static void by_seccomp(char **arguments)
{
    live_in_sandbox(install_by_seccomp);
}

static void in_all_threads(char **arguments)
{
    live_in_sandbox(install_in_all_threads);
}

/* Strict mode can only end the calling thread, so no other may be left. */
static void strict_mode(char **arguments)
{
    CHECK(prctl(PR_SET_SECCOMP, SECCOMP_MODE_STRICT) == 0);
    say("survived\n");
    syscall(SYS_exit, 0);
}

/* libseccomp finds out what the kernel supports with calls that install nothing. */
static void only_probing(char **arguments)
{
    CHECK(syscall(SYS_seccomp, SECCOMP_SET_MODE_STRICT, 1, NULL) == -1 && errno == EINVAL);
    CHECK(install_in_all_threads(NULL) == -1 && errno == EFAULT);
    CHECK(install_by_prctl(NULL) == -1 && errno == EFAULT);
    wait_for_window(arguments[0]);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(by_prctl),       SCENARIO(by_raw_prctl), SCENARIO(by_seccomp),
        SCENARIO(in_all_threads), SCENARIO(strict_mode),  SCENARIO(only_probing),
    };
    if (argc > 2) {
        ballast = start_background_thread();
        wait_for_window(argv[2]);
    }
    return RUN_SCENARIO(argv, scenarios);
}
