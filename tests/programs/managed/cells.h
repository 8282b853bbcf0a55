/* What the tests of the managed heap share.
 *
 * Roots are conservative, so a stale word may keep any object alive or in place. A test that
 * expects objects to die or to move uses many that do not refer to each other, and allows STRAYS.
 */
#pragma once

#include "programs/support.h"
#include "stress/random.h"

#include <hotheap.h>
#include <pthread.h>

enum {
    STRAYS = 32
};

#define HEAP_PAGE_BYTES (256 * KIB)
#define CELL_BYTES ((size_t)32) /* with its header */

#define FAILS_WITH(error, failed) (errno = 0, CHECK((failed) && errno == (error)))

struct cell {
    hh_ref next;
    size_t key;
    size_t inverse;
};

static inline hh_stats stats_now(void)
{
    hh_stats stats;
    hh_get_stats(&stats, sizeof stats);
    return stats;
}

static inline uint64_t bytes_moved(void)
{
    const hh_stats stats = stats_now();
    return stats.bytes_moved_by_mutators + stats.bytes_moved_by_collector;
}

/* An address in a form that holds nothing. */
static inline uintptr_t disguised(const void *object)
{
    return (uintptr_t)opaque((void *)~(uintptr_t)object);
}

static inline void *undisguised(uintptr_t disguise)
{
    return (void *)~(uintptr_t)opaque((void *)disguise);
}

/* Wipes what finished calls left on the stack. */
OWN_FRAME __attribute__((unused)) static void scrub_stack(void)
{
    char below[32 * KIB];
    explicit_bzero(below, sizeof below);
}

static inline void collect(void)
{
    scrub_stack();
    hh_collect();
}

static inline pthread_t start_thread(void *(*function)(void *), void *argument)
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, function, argument) == 0);
    return thread;
}

static inline void join_thread(pthread_t thread)
{
    CHECK(pthread_join(thread, NULL) == 0);
}

static inline struct cell *try_cell_new(size_t key)
{
    struct cell *const cell = hh_new(HH_TYPE(struct cell, next));
    if (cell) {
        CHECK(is_filled(cell, 0, sizeof *cell));
        cell->key = key;
        cell->inverse = ~key;
    }
    return cell;
}

static inline struct cell *cell_new(size_t key)
{
    struct cell *const cell = try_cell_new(key);
    CHECK(cell);
    return cell;
}

static inline struct cell *cell_checked(struct cell *cell, size_t key)
{
    CHECK(cell && cell->key == key && cell->inverse == ~key);
    return cell;
}

static inline void make_garbage(size_t bytes)
{
    for (size_t done = 0; done < bytes; done += CELL_BYTES)
        cell_new(done);
}

/* A table is an array of references to cells, whose keys are their indices. */

OWN_FRAME __attribute__((unused)) static hh_ref *table_new(size_t count)
{
    hh_ref *const table = hh_new_refs(count);
    CHECK(table);
    for (size_t i = 0; i < count; i++)
        hh_store(&table[i], cell_new(i));
    return table;
}

static inline struct cell *table_get(hh_ref *table, size_t index)
{
    return cell_checked(hh_load(&table[index]), index);
}

/* Loads every `stride`th cell. */
OWN_FRAME __attribute__((unused)) static void table_check(hh_ref *table, size_t count,
                                                          size_t stride)
{
    for (size_t i = 0; i < count; i += stride)
        table_get(table, i);
}

/* Drops all but every `stride`th cell. */
static inline void table_thin(hh_ref *table, size_t count, size_t stride)
{
    for (size_t i = 0; i < count; i++)
        if (i % stride != 0)
            hh_store(&table[i], NULL);
}

static inline void table_clear(hh_ref *table, size_t count)
{
    for (size_t i = 0; i < count; i++)
        hh_store(&table[i], NULL);
}

/* The cells' disguised addresses, in memory from malloc. */
OWN_FRAME __attribute__((unused)) static uintptr_t *table_places(hh_ref *table, size_t count)
{
    uintptr_t *const places = calloc(count, sizeof *places);
    CHECK(places);
    for (size_t i = 0; i < count; i++)
        places[i] = disguised(table_get(table, i));
    return places;
}

static inline size_t table_count_moved(hh_ref *table, size_t count, const uintptr_t *places)
{
    size_t moved = 0;
    for (size_t i = 0; i < count; i++)
        moved += disguised(table_get(table, i)) != places[i];
    return moved;
}

/* The numbers below `count` in a random order, in memory from malloc. */
static inline size_t *shuffled(size_t count, uint64_t seed)
{
    struct random random = {seed};
    size_t *const order = calloc(count, sizeof *order);
    CHECK(order);
    for (size_t i = 0; i < count; i++) {
        const size_t other = random_below(&random, i + 1);
        order[i] = order[other];
        order[other] = i;
    }
    return order;
}
