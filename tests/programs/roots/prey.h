/* An object whose only root is the one under test.
 *
 * Its address is handled in the clear only on errands: threads whose registers and stacks are gone
 * before the next collection. So no stale word holds it, and each test can demand that it dies. */
#pragma once

#include "programs/managed/cells.h"

#include <sys/mman.h>

#define PAGE ((size_t)getpagesize())
#define LARGEST_PAGE (64 * KIB)

enum {
    PREY_KEY = 77,
    BYSTANDERS = 1000
};

struct prey {
    uintptr_t disguise;
    hh_weak weak;
    hh_handle bystanders;
    void *hiding_place;
    size_t offset;
};

static inline char *map_pages(size_t bytes)
{
    char *const pages =
        mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED);
    return pages;
}

static inline pthread_t start_on_stack(void *(*function)(void *), void *argument, void *stack,
                                       size_t size)
{
    pthread_attr_t attributes;
    pthread_t thread;
    CHECK(pthread_attr_init(&attributes) == 0);
    CHECK(pthread_attr_setstack(&attributes, stack, size) == 0);
    CHECK(pthread_create(&thread, &attributes, function, argument) == 0);
    pthread_attr_destroy(&attributes);
    return thread;
}

static inline void errand(void *(*function)(void *), void *argument)
{
    char *const stack = map_pages(MIB);
    join_thread(start_on_stack(function, argument, stack, MIB));
    CHECK(munmap(stack, MIB) == 0);
}

#ifdef PREY_FROM_MALLOC
#include "programs/leaks/malloc_prey.h"
#else
static inline void *prey_allocate(void *argument)
{
    struct prey *const prey = argument;
    struct cell *const cell = cell_new(PREY_KEY);
    CHECK(hh_pin(cell) == 0);
    make_garbage(4 * CELL_BYTES);
    *prey = (struct prey){.disguise = disguised(cell),
                          .weak = hh_weak_new(cell),
                          .bystanders = hh_handle_new(table_new(BYSTANDERS))};
    return NULL;
}
#endif

/* It is pinned until check_held or prey_unpin. */
static inline struct prey prey_new(void)
{
    struct prey prey;
    errand(prey_allocate, &prey);
    return prey;
}

static inline void *prey_store(void *argument)
{
    const struct prey *const prey = argument;
    typedef char *unaligned_pointer __attribute__((aligned(1)));
    *(unaligned_pointer *)prey->hiding_place = (char *)undisguised(prey->disguise) + prey->offset;
    return NULL;
}

static inline void prey_hide(struct prey *prey, volatile void *place, size_t offset)
{
    prey->hiding_place = (void *)place;
    prey->offset = offset;
    errand(prey_store, prey);
}

#ifndef PREY_FROM_MALLOC
static inline void *prey_unpin(void *prey)
{
    CHECK(hh_unpin(undisguised(((struct prey *)prey)->disguise)) == 0);
    return NULL;
}

static inline void *prey_inspect(void *argument)
{
    const struct prey *const prey = argument;
    CHECK(disguised(cell_checked(hh_weak_get(prey->weak), PREY_KEY)) == prey->disguise);
    return NULL;
}

static inline void *prey_mourn(void *argument)
{
    const struct prey *const prey = argument;
    CHECK(!hh_weak_get(prey->weak));
    hh_weak_release(prey->weak);
    hh_handle_release(prey->bystanders);
    return NULL;
}

static inline void *collect_twice(void *unused)
{
    hh_collect();
    hh_collect();
    return NULL;
}

/* It stays alive and in place while its neighbours move. Needs relocate_all=on. */
static inline void check_held(struct prey *prey)
{
    errand(prey_unpin, prey);
    const uint64_t moved = bytes_moved();
    errand(collect_twice, NULL);
    CHECK(bytes_moved() - moved >= BYSTANDERS / 2 * CELL_BYTES);
    errand(prey_inspect, prey);
}

static inline void check_dead(struct prey *prey)
{
    errand(collect_twice, NULL);
    errand(prey_mourn, prey);
}
#endif

static inline void check_is_root_at(volatile void *place, size_t offset)
{
    struct prey prey = prey_new();
    prey_hide(&prey, place, offset);
    check_held(&prey);
    *(void *volatile *)place = NULL;
    check_dead(&prey);
}

static inline void check_is_root(volatile void *place)
{
    check_is_root_at(place, 0);
}

static inline void check_is_no_root(volatile void *place)
{
    struct prey prey = prey_new();
    prey_hide(&prey, place, 0);
    errand(prey_unpin, &prey);
    check_dead(&prey);
}

/* A word in the frame of whichever thread calls this, on whichever stack it is. */
OWN_FRAME __attribute__((unused)) static void check_stack_is_root(void)
{
    void *volatile local = NULL;
    check_is_root(&local);
}
