#include "base/lock.h"

#include "base/fatal.h"

/* One bit per rank. It is set before a lock is taken and cleared after, for signal handlers. */
static THREAD_LOCAL volatile unsigned held_ranks;

void lock_mark_held(enum lock_rank rank, bool held)
{
    held_ranks = held ? held_ranks | 1u << rank : held_ranks & ~(1u << rank);
}

bool lock_is_held_from(enum lock_rank rank)
{
    return held_ranks >> rank != 0;
}

void lock_acquire_from_anywhere(struct lock *lock)
{
    lock_mark_held(lock->rank, true);
    pthread_mutex_lock(&lock->mutex);
}

void lock_acquire(struct lock *lock)
{
    debug_assert(!lock_is_held_from(lock->rank));
    lock_acquire_from_anywhere(lock);
}

bool lock_try(struct lock *lock)
{
    if (held_ranks >> lock->rank & 1)
        return false;
    lock_mark_held(lock->rank, true);
    const bool taken = pthread_mutex_trylock(&lock->mutex) == 0;
    lock_mark_held(lock->rank, taken);
    return taken;
}

void lock_release(struct lock *lock)
{
    pthread_mutex_unlock(&lock->mutex);
    lock_mark_held(lock->rank, false);
}

void lock_init(struct lock *lock, enum lock_rank rank)
{
    *lock = (struct lock)LOCK_INITIALIZER(rank);
}

void lock_across_fork(struct lock *lock, enum fork_stage stage)
{
    if (stage != FORK_PREPARE) {
        lock_release(lock);
        return;
    }
    debug_assert(!lock_is_held_from(lock->rank + 1));
    lock_acquire_from_anywhere(lock);
}

void run_fork_handlers(fork_handler *const *handlers, size_t count, enum fork_stage stage)
{
    for (size_t i = 0; i < count; i++)
        handlers[stage == FORK_PREPARE ? i : count - 1 - i](stage);
}
