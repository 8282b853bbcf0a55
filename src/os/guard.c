#include "os/guard.h"

#include "os/arch.h"
#include "os/guard_hold.h"
#include "os/process.h"
#include "os/stop_signal.h"
#include "os/tripwires.h"
#include "os/vm.h"

#include <errno.h>
#include <limits.h>
#include <linux/futex.h>
#include <stdatomic.h>

enum stage {
    DOWN,
    RAISING,
    UP,
    LOWERING,
};

enum seat_state {
    SEAT_EMPTY,
    SEAT_TAKEN,
    SEAT_RECALLED,
    SEAT_RECALLED_URGENTLY,
};

/* The kernel's frame takes 12 KiB of the stack at most, and the guard's handlers never nest. */
struct seat {
    char stack[32 * KIB - CACHE_LINE];
    _Alignas(CACHE_LINE) _Atomic enum seat_state state;
    pid_t thread;
};

/* A thread that sits down or holds the guard says so and then reads the stage. One that changes the
 * stage then looks for them. So all of these are sequentially consistent. */
static _Atomic uint32_t stage;
static _Atomic uint32_t seated;
static _Atomic size_t seats_used;
static _Atomic unsigned holds;
static _Atomic bool is_forbidden;

static THREAD_LOCAL unsigned own_holds;

static struct seat *seats;
static size_t seat_count;

static struct moment raised_at;
static struct duration allowance;
static _Atomic int64_t spent_ns;
static struct duration length;

/* With no timeout, which could replace the deadline that the kernel keeps for an interrupted sleep.
 */
static void wait_while(_Atomic uint32_t *word, uint32_t value)
{
    SYSCALL(futex, word, FUTEX_WAIT_PRIVATE, value);
}

static void enter_stage(enum stage next)
{
    stage = next;
    SYSCALL(futex, &stage, FUTEX_WAKE_PRIVATE, INT_MAX);
}

bool guard_is_up(void)
{
    return stage == UP;
}

bool guard_is_down(void)
{
    return stage == DOWN;
}

static bool set_out_seats(size_t count)
{
    seats_used = 0;
    if (count <= seat_count)
        return true;
    vm_unmap(range_at(seats, seat_count * sizeof *seats));
    seats = vm_map(count * sizeof *seats, 0);
    seat_count = seats ? count : 0;
    return seats != NULL;
}

static int arm(struct watch_terms terms)
{
    if (holds > own_holds || is_forbidden)
        return EAGAIN;
    const int error = set_out_seats(terms.threads) ? tripwires_arm() : ENOMEM;
    if (error)
        return error;
    signals_borrow(terms.handler);
    raised_at = clock_now();
    allowance = terms.allowance;
    spent_ns = 0;
    return 0;
}

int guard_raise(struct watch_terms terms)
{
    stage = RAISING;
    const int error = arm(terms);
    enter_stage(error ? DOWN : UP);
    return error;
}

static bool change_seat(struct seat *seat, enum seat_state from, enum seat_state to)
{
    return atomic_compare_exchange_strong(&seat->state, &from, to);
}

/* The user's queue of signals may be full, and this the thread that would empty it. We keep trying
 * all the same, since a call such as sigsuspend can block SIGSEGV. */
static void recall(struct seat *seat)
{
    if (!change_seat(seat, SEAT_TAKEN, SEAT_RECALLED) || stop_signal_send(seat->thread) != EAGAIN ||
        !change_seat(seat, SEAT_RECALLED, SEAT_RECALLED_URGENTLY))
        return;
    SYSCALL(tgkill, process_id(), seat->thread, SIGSEGV);
    while (seat->state != SEAT_EMPTY && stop_signal_send(seat->thread) == EAGAIN)
        SYSCALL(sched_yield);
}

static void take_down(void)
{
    const struct duration cpu_before = clock_thread_cpu();
    length = time_between(raised_at, clock_now());
    tripwires_disarm();
    for (size_t i = 0; i < seats_used; i++)
        recall(&seats[i]);
    for (uint32_t left; (left = seated) > 0;)
        wait_while(&seated, left);
    signals_give_back();
    spent_ns += clock_thread_cpu().ns - cpu_before.ns;
    enter_stage(DOWN);
}

void guard_lower(void)
{
    for (uint32_t seen; (seen = stage) != DOWN;) {
        if (seen != UP)
            wait_while(&stage, seen);
        else if (atomic_compare_exchange_strong(&stage, &seen, LOWERING))
            take_down();
    }
}

struct watch_record guard_record(void)
{
    return (struct watch_record){length, {spent_ns}};
}

bool guard_charge(struct duration cost)
{
    return atomic_fetch_add(&spent_ns, cost.ns) < allowance.ns && guard_is_up();
}

/* A thread sits down once in a watch at most, and none is born during one. */
struct seat *seat_take(void)
{
    struct seat *const seat = &seats[seats_used++];
    seat->thread = thread_id();
    seated++;
    seat->state = SEAT_TAKEN;
    return seat;
}

struct range seat_stack(const struct seat *seat)
{
    return range_at(seat->stack, sizeof seat->stack);
}

enum recall seat_leave(struct seat *seat)
{
    const enum seat_state state = atomic_exchange(&seat->state, SEAT_EMPTY);
    if (--seated == 0)
        SYSCALL(futex, &seated, FUTEX_WAKE_PRIVATE, 1);
    return state == SEAT_TAKEN      ? NOT_RECALLED
           : state == SEAT_RECALLED ? RECALLED
                                    : RECALLED_URGENTLY;
}

/* On a thread that has a seat, blocking the stop signal is itself a call that ends the watch. */
void guard_hold(void)
{
    own_holds++;
    holds++;
    if (guard_is_down())
        return;
    const signal_set saved = signals_block_as_stand_in();
    guard_lower();
    SYSCALL(rt_sigprocmask, SIG_SETMASK, &saved, NULL, sizeof saved);
}

void guard_release(void)
{
    holds--;
    own_holds--;
}

void guard_forbid(void)
{
    is_forbidden = true;
}

bool guard_is_forbidden(void)
{
    return is_forbidden;
}

void guard_reset_in_child(void)
{
    holds = own_holds;
}
