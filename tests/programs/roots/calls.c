/* Blocking calls do not notice pauses, and still notice the program's own signals. */
#include "pauses.h"
#include "waits.h"

#include <setjmp.h>

#define CHECK_FOR(waiter, condition) \
    ((condition) ? (void)0 : fail_at((waiter)->wait->name, __LINE__, #condition))

enum {
    FOREVER_MS = 1000000,
    WAITER_LIMIT = 32,
};

struct waiter {
    const struct wait *wait;
    size_t alternate_stack_bytes;
    int ms;
    _Atomic pid_t id;
    pthread_t thread;
    double seconds;
    uint64_t pauses;
    int error;
    _Atomic bool has_returned;
    bool was_cleaned_up;
};

static struct waiter waiters[WAITER_LIMIT];
static size_t waiter_count;

#define FOR_EACH_WAITER \
    for (struct waiter *waiter = waiters; waiter < waiters + waiter_count; waiter++)

static void use_alternate_stack(size_t bytes)
{
    char *const pages = map_pages(PAGE + bytes);
    CHECK(mprotect(pages, PAGE, PROT_NONE) == 0);
    CHECK(sigaltstack(&(stack_t){.ss_sp = pages + PAGE, .ss_size = bytes}, NULL) == 0);
}

static void clean_up(void *waiter)
{
    ((struct waiter *)waiter)->was_cleaned_up = true;
}

static void *run_waiter(void *argument)
{
    struct waiter *const waiter = argument;
    if (waiter->alternate_stack_bytes)
        use_alternate_stack(waiter->alternate_stack_bytes);
    const uint64_t pauses = stats_now().pauses;
    const double start = seconds_now();
    pthread_cleanup_push(clean_up, waiter);
    waiter->id = gettid();
    waiter->error = waiter->wait->call(waiter->ms);
    pthread_cleanup_pop(false);
    waiter->seconds = seconds_now() - start;
    waiter->pauses = stats_now().pauses - pauses;
    waiter->has_returned = true;
    return NULL;
}

static void start_waiters(const struct wait *waits, size_t count, struct waiter settings)
{
    for (size_t i = 0; i < count; i++) {
        struct waiter *const waiter = &waiters[waiter_count++];
        *waiter = settings;
        waiter->wait = &waits[i];
        waiter->thread = start_thread(run_waiter, waiter);
    }
}

#define START_WAITERS(waits, ...) \
    start_waiters(waits, COUNT_OF(waits), (struct waiter){__VA_ARGS__})

static void wait_until_all_sleep(void)
{
    FOR_EACH_WAITER
    WAIT_UNTIL(waiter->has_returned || (waiter->id && is_asleep(waiter->id)));
}

static void join_waiters(int expected_error)
{
    FOR_EACH_WAITER
    {
        for (const double end = seconds_now() + PATIENCE_SECONDS; !waiter->has_returned;
             usleep(1000))
            CHECK_FOR(waiter, seconds_now() < end);
        join_thread(waiter->thread);
        errno = waiter->error;
        CHECK_FOR(waiter, waiter->error == expected_error);
        CHECK_FOR(waiter,
                  expected_error || waiter->seconds * 1000 >= waiter->ms - waiter->wait->early_ms);
    }
}

/* A call that started afresh after each pause would never time out. */
static void check_timeouts(size_t alternate_stack_bytes)
{
    START_WAITERS(raw_waits, .ms = 500, .alternate_stack_bytes = alternate_stack_bytes);
    wait_until_all_sleep();
    const pthread_t pauses = start_pauses();
    START_WAITERS(timed_waits, .ms = 500, .alternate_stack_bytes = alternate_stack_bytes);
    join_waiters(0);
    FOR_EACH_WAITER
    CHECK_FOR(waiter, waiter->pauses > 0);
    end_pauses(pauses);
}

static void timeouts_are_kept(char **arguments)
{
    check_timeouts(0);
}

/* There is room for one signal frame, but not for two. */
static void timeouts_with_small_alternate_stacks(char **arguments)
{
    check_timeouts((size_t)sysconf(_SC_MINSIGSTKSZ) + 2 * KIB);
}

/* Many calls are interrupted as they begin or end. */
static void short_timeouts(char **arguments)
{
    const pthread_t pauses = start_pauses();
    for (int round = 0; round < 20 || stats_now().pauses < 100; round++) {
        waiter_count = 0;
        start_waiters(timed_waits + 1, COUNT_OF(timed_waits) - 1,
                      (struct waiter){.ms = 1 + round % 8});
        join_waiters(0);
        CHECK(close_range(3, ~0U, 0) == 0);
    }
    end_pauses(pauses);
}

/* Prints how long each call took. The first pause comes when most of the time has passed. */
static void late_first_pause(char **arguments)
{
    START_WAITERS(timed_waits, .ms = 2000);
    wait_until_all_sleep();
    usleep(1600000);
    const pthread_t pauses = start_pauses();
    join_waiters(0);
    end_pauses(pauses);
    FOR_EACH_WAITER
    printf("%s %f\n", waiter->wait->name, waiter->seconds);
}

static _Atomic size_t handled;

static void count_signal(int signal)
{
    handled++;
}

static void start_all_waiters_and_pause(void)
{
    START_WAITERS(timed_waits, .ms = FOREVER_MS);
    START_WAITERS(raw_waits, .ms = FOREVER_MS);
    START_WAITERS(endless_waits, .ms = FOREVER_MS);
    wait_until_all_sleep();
    const pthread_t pauses = start_pauses();
    wait_for_pauses(100);
    end_pauses(pauses);
    wait_until_all_sleep();
    FOR_EACH_WAITER
    CHECK_FOR(waiter, !waiter->has_returned);
}

static void signals_still_interrupt(char **arguments)
{
    handle(SIGUSR1, count_signal, 0);
    start_all_waiters_and_pause();
    FOR_EACH_WAITER
    CHECK(pthread_kill(waiter->thread, SIGUSR1) == 0);
    join_waiters(EINTR);
    CHECK(handled == waiter_count);
}

/* A stopped thread blocks every signal that can be blocked. */
static bool is_stopped(const struct waiter *waiter)
{
    char path[64];
    char status[4096];
    snprintf(path, sizeof path, "/proc/self/task/%d/status", waiter->id);
    return strstr(read_text(path, status, sizeof status), "SigBlk:\tfffffffffffbfeff");
}

static _Atomic bool may_collect;

static void *collect_when_told(void *unused)
{
    WAIT_UNTIL(may_collect);
    hh_collect();
    return NULL;
}

/* We hold a pause up, so as to signal the waiters while they are stopped. It may give up first:
 * then they are let go while we signal them, or before we have seen them stopped, and we try
 * another. */
static void signals_during_a_pause(char **arguments)
{
    handle(SIGUSR1, count_signal, 0);
    start_all_waiters_and_pause();
    for (bool all_stopped = false; !all_stopped;) {
        wait_until_all_sleep();
        may_collect = false;
        const pthread_t collector = start_thread(collect_when_told, NULL);
        const uint64_t saved = set_raw_mask(UINT64_MAX);
        may_collect = true;
        for (const double end = seconds_now() + 0.2; !all_stopped && seconds_now() < end;) {
            all_stopped = true;
            FOR_EACH_WAITER
            all_stopped &= is_stopped(waiter);
        }
        FOR_EACH_WAITER
        CHECK(!all_stopped || tgkill(getpid(), waiter->id, SIGUSR1) == 0);
        set_raw_mask(saved);
        join_thread(collector);
    }
    join_waiters(EINTR);
}

static void cancellation_unwinds(char **arguments)
{
    start_all_waiters_and_pause();
    const pthread_t pauses = start_pauses();
    handle(SIGUSR1, count_signal, 0);
    FOR_EACH_WAITER
    {
        int (*const call)(int) = waiter->wait->call;
        if (call == in_semtimedop || call == in_raw_futex || call == in_raw_select)
            continue; /* no cancellation points */
        void *result;
        CHECK(pthread_cancel(waiter->thread) == 0 && pthread_join(waiter->thread, &result) == 0);
        CHECK_FOR(waiter, result == PTHREAD_CANCELED && waiter->was_cleaned_up);
    }
    end_pauses(pauses);
    FOR_EACH_WAITER
    if (!waiter->was_cleaned_up)
        CHECK(pthread_kill(waiter->thread, SIGUSR1) == 0 &&
              pthread_join(waiter->thread, NULL) == 0);
}

static sigjmp_buf escape;

static void jump_out(int signal)
{
    siglongjmp(escape, 1);
}

static void *signal_after_pauses(void *thread)
{
    wait_for_pauses(20);
    CHECK(pthread_kill(*(pthread_t *)thread, SIGUSR1) == 0);
    return NULL;
}

static void handler_jumps_out(char **arguments)
{
    static pthread_t self;
    static pthread_t signaller;
    self = pthread_self();
    handle(SIGUSR1, jump_out, SA_NODEFER);
    const pthread_t pauses = start_pauses();
    if (!sigsetjmp(escape, false)) {
        signaller = start_thread(signal_after_pauses, &self);
        in_nanosleep(FOREVER_MS);
        CHECK(!"the sleep ends");
    }
    join_thread(signaller);
    wait_for_pauses(20);
    end_pauses(pauses);
}

static int channel[2];

static void *feed(void *thread)
{
    for (int round = 0; round < 4; round++) {
        wait_for_pauses(10);
        if (round < 3)
            CHECK(write(channel[1], "x", 1) == 1);
        else
            CHECK(pthread_kill(*(pthread_t *)thread, SIGUSR2) == 0);
    }
    return NULL;
}

static void results_arrive(char **arguments)
{
    const sigset_t set = only(SIGUSR2);
    pthread_t self = pthread_self();
    pthread_sigmask(SIG_BLOCK, &set, NULL);
    CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, channel) == 0);
    setsockopt(channel[0], SOL_SOCKET, SO_RCVTIMEO, TIMEVAL(FOREVER_MS), sizeof(struct timeval));
    const int epoll = epoll_create1(0);
    struct epoll_event event = {EPOLLIN, {.u64 = 7}};
    CHECK(epoll_ctl(epoll, EPOLL_CTL_ADD, channel[0], &event) == 0);
    const pthread_t pauses = start_pauses();
    const pthread_t feeder = start_thread(feed, &self);

    char byte = 0;
    int signal = 0;
    struct pollfd polled = {channel[0], POLLIN, 0};
    event.data.u64 = 0;
    CHECK(recv(channel[0], &byte, 1, 0) == 1 && byte == 'x');
    CHECK(poll(&polled, 1, FOREVER_MS) == 1 && polled.revents == POLLIN);
    CHECK(read(channel[0], &byte, 1) == 1);
    CHECK(epoll_wait(epoll, &event, 1, FOREVER_MS) == 1 && event.data.u64 == 7);
    CHECK(sigwait(&set, &signal) == 0 && signal == SIGUSR2);
    join_thread(feeder);
    end_pauses(pauses);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(timeouts_are_kept),      SCENARIO(timeouts_with_small_alternate_stacks),
        SCENARIO(short_timeouts),         SCENARIO(late_first_pause),
        SCENARIO(results_arrive),         SCENARIO(signals_still_interrupt),
        SCENARIO(signals_during_a_pause), SCENARIO(cancellation_unwinds),
        SCENARIO(handler_jumps_out),
    };
    return RUN_SCENARIO(argv, scenarios);
}
