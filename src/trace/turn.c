#include "trace/turn.h"

#include "os/guard_hold.h"
#include "os/thread.h"
#include "trace/workers.h"

static struct lock lock = LOCK_INITIALIZER(LOCK_TURN);
static _Atomic unsigned waiting;

/* The lock is not fair, and a thread's turns can follow each other at once. */
static void let_others_go_first(void)
{
    if (waiting > 0)
        thread_nap(milliseconds(1));
}

void turn_take(void)
{
    let_others_go_first();
    waiting++;
    lock_acquire(&lock);
    waiting--;
    guard_hold();
}

void turn_end(void)
{
    guard_release();
    lock_release(&lock);
}

void turn_across_fork(enum fork_stage stage)
{
    waiting += stage == FORK_PREPARE;
    lock_across_fork(&lock, stage);
    waiting -= stage == FORK_PREPARE;
    if (stage == FORK_CHILD) {
        waiting = 0;
        workers_reset_in_child();
    }
}
