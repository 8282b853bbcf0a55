/* Every thread is stopped, whoever made it; one that cannot be only postpones the pause. */
#include "pauses.h"

#include <linux/io_uring.h>
#include <netdb.h>
#include <sched.h>
#include <spawn.h>

enum {
    UNAVAILABLE = 77
};

static _Atomic bool is_done;

static void *check_with_all_masked(void *unused)
{
    sigset_t all;
    memset(&all, 0xff, sizeof all);
    CHECK(pthread_sigmask(SIG_SETMASK, &all, NULL) == 0);
    check_stack_is_root();
    return NULL;
}

static void all_signals_masked(char **arguments)
{
    join_thread(start_thread(check_with_all_masked, NULL));
    check_with_all_masked(NULL);
}

static void check_in_callback(union sigval unused)
{
    check_stack_is_root();
    is_done = true;
}

static struct sigevent in_new_thread = {.sigev_notify = SIGEV_THREAD,
                                        .sigev_notify_function = check_in_callback};

static void timer_threads(char **arguments)
{
    timer_t timer;
    CHECK(timer_create(CLOCK_MONOTONIC, &in_new_thread, &timer) == 0);
    check_stack_is_root();
    CHECK(timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_nsec = 1000}, NULL) == 0);
    WAIT_UNTIL(is_done);
}

static void resolver_threads(char **arguments)
{
    const struct addrinfo numeric = {.ai_flags = AI_NUMERICHOST};
    struct gaicb request = {.ar_name = "127.0.0.1", .ar_request = &numeric};
    CHECK(getaddrinfo_a(GAI_NOWAIT, (struct gaicb *[]){&request}, 1, &in_new_thread) == 0);
    WAIT_UNTIL(is_done);
    CHECK(gai_error(&request) == 0);
}

static _Atomic size_t relays_running;

/* Each thread holds a cell through a little work, starts the next and ends. */
static void *relay(void *previous)
{
    struct cell *const cell = cell_new(PREY_KEY);
    make_garbage(4 * KIB);
    cell_checked(previous, PREY_KEY);
    if (is_done)
        relays_running--;
    else
        CHECK(pthread_detach(start_thread(relay, cell)) == 0);
    return NULL;
}

static void starting_and_exiting(char **arguments)
{
    const pthread_t pauses = start_pauses();
    for (relays_running = 0; relays_running < 4; relays_running++)
        CHECK(pthread_detach(start_thread(relay, cell_new(PREY_KEY))) == 0);
    wait_for_pauses(300);
    is_done = true;
    WAIT_UNTIL(relays_running == 0);
    end_pauses(pauses);
}

static pthread_barrier_t barrier;

static void *hold_a_cell(void *key)
{
    struct cell *const cell = cell_new((size_t)key);
    const hh_weak weak = hh_weak_new(cell);
    pthread_barrier_wait(&barrier);
    pthread_barrier_wait(&barrier);
    CHECK(hh_weak_get(weak) == cell_checked(cell, (size_t)key));
    return NULL;
}

/* More than one read of the task folder lists. */
static void many_threads(char **arguments)
{
    pthread_t threads[600];
    pthread_barrier_init(&barrier, NULL, COUNT_OF(threads) + 1);
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        threads[i] = start_on_stack(hold_a_cell, (void *)i, map_pages(128 * KIB), 128 * KIB);
    pthread_barrier_wait(&barrier);
    collect_twice(NULL);
    pthread_barrier_wait(&barrier);
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        join_thread(threads[i]);
    CHECK(stats_now().cycles >= 2);
}

static void *outlive(void *main_thread)
{
    join_thread((pthread_t)main_thread);
    check_stack_is_root();
    exit(0);
}

static void main_thread_gone(char **arguments)
{
    check_stack_is_root();
    start_thread(outlive, (void *)pthread_self());
    pthread_exit(NULL);
}

static void kernel_workers(char **arguments)
{
    struct io_uring_params parameters = {.flags = IORING_SETUP_SQPOLL, .sq_thread_idle = 100};
    if (syscall(SYS_io_uring_setup, 4, &parameters) < 0)
        exit(UNAVAILABLE);
    check_stack_is_root();
}

static _Atomic bool is_unstoppable;
static _Atomic bool may_relent;

static int resist(void *unused)
{
    is_unstoppable = true;
    while (!may_relent)
        syscall(SYS_nanosleep, &(struct timespec){.tv_nsec = 1000000}, NULL);
    return 0;
}

static void *resist_by_mask(void *unused)
{
    const uint64_t saved = set_raw_mask(UINT64_MAX);
    resist(NULL);
    set_raw_mask(saved);
    return NULL;
}

static void *resist_in_vfork(void *unused)
{
    check_child_succeeds(
        clone(resist, map_pages(MIB) + MIB, CLONE_VM | CLONE_VFORK | SIGCHLD, NULL));
    return NULL;
}

static void *collect_once(void *unused)
{
    hh_collect();
    return NULL;
}

/* We keep running meanwhile, nothing is freed, and collection resumes afterwards. */
static void check_postponed(void *(*resister)(void *))
{
    struct prey prey = prey_new();
    const pthread_t thread = start_thread(resister, NULL);
    WAIT_UNTIL(is_unstoppable);
    const hh_stats before = stats_now();
    errand(prey_unpin, &prey);
    const pthread_t collector = start_thread(collect_once, NULL);
    WAIT_UNTIL(stats_now().postponed_pauses >= before.postponed_pauses + 2);
    errand(prey_inspect, &prey);
    may_relent = true;
    join_thread(thread);
    join_thread(collector);
    check_dead(&prey);
}

static void raw_mask_postpones(char **arguments)
{
    check_postponed(resist_by_mask);
}

static void vfork_postpones(char **arguments)
{
    check_postponed(resist_in_vfork);
}

/* glibc changes every thread's ids with the same signal. */
static void changing_ids(char **arguments)
{
    const pthread_t pauses = start_pauses();
    for (size_t round = 0; round < 200 || stats_now().pauses < 100; round++)
        CHECK(setgid(getgid()) == 0);
    end_pauses(pauses);
}

static void spawning(char **arguments)
{
    const pthread_t pauses = start_pauses();
    for (size_t round = 0; round < 30 || stats_now().pauses < 50; round++) {
        pid_t child;
        CHECK(posix_spawnp(&child, "true", NULL, NULL, (char *[]){"true", NULL}, environ) == 0);
        check_child_succeeds(child);
    }
    end_pauses(pauses);
}

static void unmask(char **arguments)
{
    set_raw_mask(0);
}

static void exec_with_stop_pending(char **arguments)
{
    hh_collect();
    start_pauses();
    set_raw_mask(UINT64_MAX);
    uint64_t pending = 0;
    WAIT_UNTIL(syscall(SYS_rt_sigpending, &pending, sizeof pending) == 0 && pending);
    execl("/proc/self/exe", "threads", "unmask", NULL);
    CHECK(!"exec returns");
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(all_signals_masked), SCENARIO(timer_threads),
        SCENARIO(resolver_threads),   SCENARIO(starting_and_exiting),
        SCENARIO(many_threads),       SCENARIO(main_thread_gone),
        SCENARIO(kernel_workers),     SCENARIO(raw_mask_postpones),
        SCENARIO(vfork_postpones),    SCENARIO(changing_ids),
        SCENARIO(spawning),           SCENARIO(exec_with_stop_pending),
        {"unmask", unmask},
    };
    return RUN_SCENARIO(argv, scenarios);
}
