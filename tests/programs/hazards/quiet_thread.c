/* The background thread takes no signals, and ends with the program's last thread. */
#include "exercise.h"

#include <signal.h>

#ifdef TLS_BYTES
/* glibc takes this out of each thread's stack. */
_Thread_local char large_thread_local[TLS_BYTES];
#endif

static bool is_catchable(int signal)
{
    return signal != SIGKILL && signal != SIGSTOP && (signal <= SIGSYS || signal >= SIGRTMIN);
}

static void check_signals_untouched(void)
{
    for (int signal = 1; signal <= SIGRTMAX; signal++) {
        struct sigaction action;
        if (is_catchable(signal))
            CHECK(sigaction(signal, NULL, &action) == 0 &&
                  (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN));
    }
}

static void small_heap_has_no_thread(char **arguments)
{
    for (int i = 0; i < 10; i++) {
        free_ballast(grow_heap(16 * MIB));
        allocate_every_way();
    }
    char status[4096];
    CHECK(strstr(read_text("/proc/self/status", status, sizeof status), "Threads:\t1\n"));
    check_signals_untouched();
}

static void starting_keeps_the_signal_mask(char **arguments)
{
    sigset_t mask;
    sigemptyset(&mask);
    sigaddset(&mask, SIGUSR2);
    CHECK(sigprocmask(SIG_SETMASK, &mask, NULL) == 0);
    start_background_thread();
    CHECK(sigprocmask(SIG_SETMASK, NULL, &mask) == 0);
    for (int signal = 1; signal <= SIGRTMAX; signal++)
        CHECK(sigismember(&mask, signal) == (signal == SIGUSR2));
    check_signals_untouched();
}

/* The kernel hands a signal to any thread that has it unblocked, and most would then kill. */
static void signals_wait_for_the_program(char **arguments)
{
    start_background_thread();
    sigset_t all;
    sigfillset(&all);
    CHECK(sigprocmask(SIG_SETMASK, &all, NULL) == 0);
    for (int signal = 1; signal <= SIGRTMAX; signal++) {
        if (!is_catchable(signal))
            continue;
        CHECK(kill(getpid(), signal) == 0);
        usleep(1000);
        const struct timespec at_once = {0};
        CHECK(sigtimedwait(&all, NULL, &at_once) == signal);
    }
}

/* Whichever thread ends last runs exit, which needs the program's descriptors. */
static void say_goodbye(void)
{
    printf("exit handler\n");
}

static pthread_t main_thread;

static void *outlive_main(void *allocate)
{
    join_thread(main_thread);
    if (allocate) {
        start_background_thread();
        allocate_every_way();
    }
    return NULL;
}

static void leave_main(void)
{
    CHECK(atexit(say_goodbye) == 0);
    printf("main\n");
    pthread_exit(NULL);
}

static void main_is_last(char **arguments)
{
    start_background_thread();
    leave_main();
}

static void idle_thread_is_last(char **arguments)
{
    start_background_thread();
    start_thread(outlive_main, NULL);
    leave_main();
}

static void heap_grows_after_main(char **arguments)
{
    start_thread(outlive_main, &main_thread);
    leave_main();
}

static void *fork_and_leave(void *unused)
{
    const pid_t child = fork();
    if (child == 0) {
        start_background_thread();
        leave_main();
    }
    check_child_succeeds(child);
    return NULL;
}

static void last_in_a_forked_child(char **arguments)
{
    start_background_thread();
    join_thread(start_thread(fork_and_leave, NULL));
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(small_heap_has_no_thread),     SCENARIO(starting_keeps_the_signal_mask),
        SCENARIO(signals_wait_for_the_program), SCENARIO(main_is_last),
        SCENARIO(idle_thread_is_last),          SCENARIO(heap_grows_after_main),
        SCENARIO(last_in_a_forked_child),
    };
    main_thread = pthread_self();
    return RUN_SCENARIO(argv, scenarios);
}
