/* Programs that believe they have one thread, and go around libc's fork, exit and setuid. */

#include "programs/support.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <sys/syscall.h>
#include <sys/time.h>

/* With the thread gone during the clone, the child cannot inherit one of its locks. */
static void check_thread_stepped_aside(pid_t before)
{
    WAIT_UNTIL(background_thread());
    CHECK(background_thread() != before);
}

static int allocate_and_exit(void *unused)
{
    (void)unused;
    free_ballast(grow_heap(8 * MIB));
    _exit(background_thread() != 0);
}

static void clone_by_syscall(char **arguments)
{
    (void)arguments;
    start_background_thread();
    const pid_t before = background_thread();
    const pid_t child = (pid_t)syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0);
    if (child == 0)
        allocate_and_exit(NULL);
    check_child_succeeds(child);
    check_thread_stepped_aside(before);
}

static void clone_by_libc(char **arguments)
{
    (void)arguments;
    static char stack[256 * KIB];
    start_background_thread();
    const pid_t before = background_thread();
    check_child_succeeds(clone(allocate_and_exit, stack + sizeof stack, SIGCHLD, NULL));
    check_thread_stepped_aside(before);
}

static void exit_by_syscall(char **arguments)
{
    (void)arguments;
    start_background_thread();
    syscall(SYS_exit, 0);
}

/* glibc aborts if one thread's setuid succeeds and another's fails. */
static void change_user_by_syscall(char **arguments)
{
    (void)arguments;
    start_background_thread();
    CHECK(syscall(SYS_setresuid, 65534, 65534, 65534) == 0);
    CHECK(setuid(0) == -1 && errno == EPERM);
}

static volatile sig_atomic_t forks;

static void fork_and_wait(int signal)
{
    (void)signal;
    const pid_t child = fork();
    if (child == 0)
        _exit(0);
    waitpid(child, NULL, 0);
    forks++;
}

/* Large blocks spend most of their time under some lock. */
static void fork_in_signal_handler(char **arguments)
{
    (void)arguments;
    start_background_thread();
    CHECK(sigaction(SIGPROF, &(struct sigaction){.sa_handler = fork_and_wait}, NULL) == 0);
    CHECK(setitimer(ITIMER_PROF, &(struct itimerval){{0, 5000}, {0, 5000}}, NULL) == 0);
    while (forks < 100)
        free(opaque(malloc(100 * KIB)));
}

static void *fork_without_allocating(void *unused)
{
    const pid_t child = fork();
    if (child == 0)
        _exit(0);
    check_child_succeeds(child);
    return unused;
}

/* A key above the first 32 makes pthread_setspecific allocate. */
static void fork_with_many_keys(char **arguments)
{
    (void)arguments;
    for (pthread_key_t key = 0; key < 40;)
        CHECK(pthread_key_create(&key, NULL) == 0);
    start_background_thread();
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, fork_without_allocating, NULL) == 0);
    CHECK(pthread_join(thread, NULL) == 0);
    pthread_exit(NULL);
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario scenarios[] = {
        SCENARIO(clone_by_syscall),       SCENARIO(clone_by_libc),
        SCENARIO(exit_by_syscall),        SCENARIO(change_user_by_syscall),
        SCENARIO(fork_in_signal_handler), SCENARIO(fork_with_many_keys),
    };
    return RUN_SCENARIO(argv, scenarios);
}
