#include "base/lock.h"

#include "base/fatal.h"

/* One bit per rank; only debug builds keep it. */
static THREAD_LOCAL unsigned held_ranks;

static void note_taken(const struct lock *lock)
{
    if (DEBUG_BUILD)
        held_ranks |= 1u << lock->rank;
}

void lock_acquire_from_anywhere(struct lock *lock)
{
    pthread_mutex_lock(&lock->mutex);
    note_taken(lock);
}

void lock_acquire(struct lock *lock)
{
    debug_assert(held_ranks >> lock->rank == 0);
    lock_acquire_from_anywhere(lock);
}

bool lock_try(struct lock *lock)
{
    if (pthread_mutex_trylock(&lock->mutex) != 0)
        return false;
    note_taken(lock);
    return true;
}

void lock_release(struct lock *lock)
{
    if (DEBUG_BUILD)
        held_ranks &= ~(1u << lock->rank);
    pthread_mutex_unlock(&lock->mutex);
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
    debug_assert(held_ranks >> lock->rank <= 1);
    lock_acquire_from_anywhere(lock);
}
