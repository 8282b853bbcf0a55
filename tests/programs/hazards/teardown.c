/* Allocation while a thread or the process ends. */
#include "exercise.h"
#include "process.h"

#include <limits.h>
#include <signal.h>
#include <sys/time.h>

/* What the compiler calls for a C++ thread_local. */
int __cxa_thread_atexit_impl(void (*destructor)(void *), void *object, void *module);
extern void *__dso_handle;

enum {
    THREADS = 500
};

static pthread_key_t key;
static int destructor_calls;
static _Thread_local int rounds_done;
static int first_allocating_round;

static void destroy_object(void *object)
{
    free(object);
    allocate_every_way();
    destructor_calls++;
}

/* Sets its key again, so that it also runs after the library's own destructor. */
static void destroy_repeatedly(void *value)
{
    if (++rounds_done >= first_allocating_round)
        destroy_object(malloc(100));
    CHECK(pthread_setspecific(key, value) == 0);
}

static void *set_key(void *unused)
{
    CHECK(pthread_setspecific(key, &key) == 0);
    return NULL;
}

static void *make_thread_local(void *unused)
{
    CHECK(__cxa_thread_atexit_impl(destroy_object, malloc(100), &__dso_handle) == 0);
    return NULL;
}

/* What an ended thread still owns must not pile up. */
static void run_threads(void *(*body)(void *), int calls_each)
{
    const size_t before = status_bytes("VmRSS:");
    for (int i = 0; i < THREADS; i++)
        join_thread(start_thread(body, NULL));
    CHECK(destructor_calls == THREADS * calls_each);
    CHECK(status_bytes("VmRSS:") < before + 24 * MIB);
}

static void key_destructors(char **arguments)
{
    CHECK(pthread_key_create(&key, destroy_repeatedly) == 0);
    run_threads(set_key, PTHREAD_DESTRUCTOR_ITERATIONS);
}

static void first_use_in_last_destructor(char **arguments)
{
    first_allocating_round = PTHREAD_DESTRUCTOR_ITERATIONS;
    CHECK(pthread_key_create(&key, destroy_repeatedly) == 0);
    run_threads(set_key, 1);
}

static void thread_local_destructors(char **arguments)
{
    run_threads(make_thread_local, 1);
}

static ssize_t write_late(void *ballast, const char *text, size_t length)
{
    free_ballast(ballast);
    free_ballast(grow_heap(SENSED_HEAP_BYTES));
    allocate_every_way();
    return write(STDOUT_FILENO, text, length);
}

/* Streams are flushed after the last exit handler and the last library destructor. */
static void after_exit_handlers(char **arguments)
{
    const cookie_io_functions_t functions = {.write = write_late};
    FILE *const stream = fopencookie(start_background_thread(), "w", functions);
    CHECK(stream && fputs("flushed\n", stream) >= 0);
}

static void exit_while_threads_allocate(char **arguments)
{
    start_background_thread();
    start_churners();
}

static void exit_now(int signal)
{
    _exit(0);
}

/* _exit is async-signal-safe, so it may interrupt malloc at any instruction. */
static void exit_from_signal_handler(char **arguments)
{
    for (int i = 0; i < 100; i++) {
        const pid_t child = fork();
        if (child == 0) {
            const struct itimerval soon = {.it_value.tv_usec = 500 + 37 * i};
            CHECK(signal(SIGALRM, exit_now) != SIG_ERR && !setitimer(ITIMER_REAL, &soon, NULL));
            for (;;)
                free(opaque(malloc(64 * KIB)));
        }
        check_child_succeeds(child);
    }
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(key_destructors),
        SCENARIO(first_use_in_last_destructor),
        SCENARIO(thread_local_destructors),
        SCENARIO(after_exit_handlers),
        SCENARIO(exit_while_threads_allocate),
        SCENARIO(exit_from_signal_handler),
    };
    return RUN_SCENARIO(argv, scenarios);
}
