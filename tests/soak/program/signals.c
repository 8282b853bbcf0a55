/* Every queued signal must be handled once, with its value, and every fault at its address. */
#include "soak/program/soak.h"

#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/time.h>

enum {
    COUNTERS = 4096,
    KEEPSAKE_SIZE = 3000,
    STACK_SIZE = 128 * KIB
};

static _Atomic uint64_t *counters; /* from malloc, so that handlers meet tripwires */
static _Atomic uint64_t sent;
static _Atomic size_t ticks;
static timer_t alarm_timer;
static _Atomic bool has_rung;
static __thread char *volatile forbidden;

static void on_queued(int signal, siginfo_t *info, void *context)
{
    counters[info->si_value.sival_int % COUNTERS] += (uint64_t)info->si_value.sival_int;
}

static void on_tick(int signal, siginfo_t *info, void *context)
{
    counters[ticks++ * 521 % COUNTERS] += 0;
}

static void on_alarm(int signal, siginfo_t *info, void *context)
{
    CHECK(is_filled(info->si_value.sival_ptr, 'k', KEEPSAKE_SIZE));
    has_rung = true;
}

/* A fault that is not ours comes again, and kills. */
static void on_fault(int number, siginfo_t *info, void *context)
{
    if (forbidden && info->si_addr == forbidden)
        CHECK(mprotect(forbidden, 1, PROT_READ | PROT_WRITE) == 0);
    else
        signal(number, SIG_DFL);
    forbidden = NULL;
}

static void handle(int signal, void (*handler)(int, siginfo_t *, void *))
{
    const struct sigaction action = {
        .sa_sigaction = handler,
        .sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK,
    };
    CHECK(sigaction(signal, &action, NULL) == 0);
}

static void tick_every(suseconds_t microseconds)
{
    const struct itimerval timer = {{0, microseconds}, {0, microseconds}};
    CHECK(setitimer(ITIMER_REAL, &timer, NULL) == 0);
}

/* Until the timer rings, only the kernel knows where its block is. */
static OWN_FRAME void create_alarm(void)
{
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN + 1};
    event.sigev_value.sival_ptr = memset(malloc(KEEPSAKE_SIZE), 'k', KEEPSAKE_SIZE);
    CHECK(timer_create(CLOCK_MONOTONIC, &event, &alarm_timer) == 0);
    handle(SIGRTMIN + 1, on_alarm);
}

void signals_begin(bool with_timer)
{
    create_alarm();
    counters = calloc(COUNTERS, sizeof *counters);
    handle(SIGRTMIN, on_queued);
    handle(SIGALRM, on_tick);
    handle(SIGSEGV, on_fault);
    tick_every(with_timer ? 3000 : 0);
}

static void take_a_fault(void)
{
    const size_t size = (size_t)getpagesize();
    char *const page = aligned_alloc(size, size);
    forbidden = page;
    CHECK(mprotect(page, size, PROT_READ) == 0);
    *(volatile char *)page = 1;
    CHECK(!forbidden && *page == 1);
    free(page);
}

static void queue_some(struct random *random)
{
    for (size_t left = random_below(random, 8); left > 0; left--) {
        const union sigval value = {.sival_int = (int)random_below(random, MIB)};
        sent += (uint64_t)value.sival_int;
        CHECK((left % 2 ? sigqueue(getpid(), SIGRTMIN, value)
                        : pthread_sigqueue(pthread_self(), SIGRTMIN, value)) == 0);
    }
}

void signals_work(struct random *random)
{
    const stack_t stack = {malloc(STACK_SIZE), random_below(random, 2) ? SS_DISABLE : 0,
                           STACK_SIZE};
    CHECK(sigaltstack(&stack, NULL) == 0);
    queue_some(random);
    take_a_fault();
    archive_read(random);
    CHECK(sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL) == 0);
    free(stack.ss_sp);
}

static uint64_t received(void)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < COUNTERS; i++)
        sum += counters[i];
    return sum;
}

void signals_end(void)
{
    tick_every(0);
    CHECK(timer_settime(alarm_timer, 0, &(struct itimerspec){.it_value = {0, 1}}, NULL) == 0);
    WAIT_UNTIL(has_rung && received() == sent);
    printf("signals %zu\n", ticks + (sent > 0));
}
