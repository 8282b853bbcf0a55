/* Locks with a fixed order, which debug builds check and the fork handlers follow. */
#pragma once

#include "base/macros.h"

#include <pthread.h>

/* A thread may take a lock only while all that it holds come earlier in this list. */
enum lock_rank {
    LOCK_BACKGROUND,
    LOCK_COLLECTOR, /* starting and stopping its thread */
    LOCK_TURN,
    LOCK_REPORT,
    LOCK_ROOTS,
    LOCK_TYPES,
    LOCK_HANDLES,
    LOCK_PINS,
    LOCK_MUTATORS,
    LOCK_COLD,
    LOCK_MANAGED_PAGES,
    LOCK_FREE_PAGES,
    LOCK_MARK_WORK,
    LOCK_SAMPLES,
    LOCK_SITES,
    LOCK_CALL_SITES,
    LOCK_HEAP_LIST,
    LOCK_HEAP, /* only the fork handlers hold several */
    LOCK_CHUNKS,
    LOCK_ARENAS,
    LOCK_JEMALLOC, /* stands for its own locks */
    LOCK_MAPPINGS,
    LOCK_METADATA,
    LOCK_TRIPWIRES, /* only with every signal blocked, and never across a fork */
};

struct lock {
    pthread_mutex_t mutex;
    enum lock_rank rank;
};

#define LOCK_INITIALIZER(lock_rank)                                          \
    {                                                                        \
        .mutex = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP, .rank = (lock_rank), \
    }

void lock_acquire(struct lock *lock);

/* For a lock whose holders take no other. A signal handler may then take it out of order. */
void lock_acquire_from_anywhere(struct lock *lock);

bool lock_try(struct lock *lock);
void lock_release(struct lock *lock);

/* Whether this thread holds a lock of this rank or a later one. */
bool lock_is_held_from(enum lock_rank rank);

/* Records a lock that is not a struct lock. */
void lock_mark_held(enum lock_rank rank, bool held);

/* Makes a lock free, whoever held it: for new locks, and in the child of a fork. */
void lock_init(struct lock *lock, enum lock_rank rank);

enum fork_stage {
    FORK_PREPARE,
    FORK_PARENT,
    FORK_CHILD,
};

/* Runs handlers in this order to prepare for a fork, and in the opposite order after it. */
typedef void fork_handler(enum fork_stage stage);
void run_fork_handlers(fork_handler *const *handlers, size_t count, enum fork_stage stage);

/* Holds the lock across a fork, so that the child finds what it guards in one piece. */
void lock_across_fork(struct lock *lock, enum fork_stage stage);
