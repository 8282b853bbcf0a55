/* Running one young collection or a slide on demand, which the API has no calls for.
 *
 * Young collections are exact under young=on,young_size=64M,pause_target=1s, in a heap of under
 * 8 MiB: nothing else then starts one, cuts one short, or runs a cycle. */
#pragma once

#include "cells.h"

static inline void set_option(const char *name, const char *value)
{
    CHECK(!hh_set_option(name, value));
}

static inline void limit_heap(size_t bytes)
{
    char value[32];
    snprintf(value, sizeof value, "%zu", bytes);
    set_option("max_heap", value);
}

static inline bool is_young(const void *object)
{
    return hh_is_young_(object);
}

/* A shorter sleep than WAIT_UNTIL's, for tests that wait for hundreds of collections. */
static inline void nap_unless_past(double give_up)
{
    CHECK(seconds_now() < give_up);
    usleep(100);
}

OWN_FRAME __attribute__((unused)) static void take_page(void)
{
    for (const uint64_t before = stats_now().allocated_bytes;
         stats_now().allocated_bytes == before;)
        CHECK(hh_new_data(100 * KIB));
}

/* Eden is made too small for just one page's charge, so that the request is made once. */
static inline void overfill_eden(void)
{
    for (size_t taken = 0; taken < MIB; taken += HEAP_PAGE_BYTES)
        take_page();
    set_option("young_size", "1M");
    take_page();
    set_option("young_size", "64M");
}

/* The request lapses if its pause is postponed, or if a cycle makes all young pages old first. */
static inline void await_young_collection(void (*request)(void))
{
    const hh_stats before = stats_now();
    scrub_stack();
    request();
    for (const double give_up = seconds_now() + PATIENCE_SECONDS;; nap_unless_past(give_up)) {
        const hh_stats now = stats_now();
        if (now.young_collections > before.young_collections)
            return;
        if (now.cycles > before.cycles ||
            (now.postponed_pauses > before.postponed_pauses && now.pauses == before.pauses)) {
            request();
            usleep(5000);
        }
    }
}

static inline void collect_young(void)
{
    await_young_collection(overfill_eden);
}

/* The collection stops at its first look at the clock. */
static inline void collect_young_in_no_time(void)
{
    set_option("pause_target", "1us");
    collect_young();
    set_option("pause_target", "1s");
}

/* A thread that has waited too long for a collection allocates old; this one waits on instead. */
static inline void make_young_garbage(size_t bytes)
{
    for (size_t done = 0; done < bytes; done += 64 * KIB) {
        WAIT_UNTIL(stats_now().eden_bytes > 0);
        make_garbage(64 * KIB);
    }
}

/* An allocation is refused only after a slide. */
static inline void slide(void)
{
    const hh_stats before = stats_now();
    scrub_stack();
    FAILS_WITH(ENOMEM, !hh_new_data(before.max_heap_bytes - 1));
    CHECK(stats_now().compactions > before.compactions);
}

/* Drops every `stride`th cell, the first included. */
static inline void table_punch(hh_ref *table, size_t count, size_t stride)
{
    for (size_t i = 0; i < count; i += stride)
        hh_store(&table[i], NULL);
}

/* Checks the cells that are left, and counts those that are not at their places. */
OWN_FRAME __attribute__((unused)) static size_t survivors_moved(hh_ref *table, size_t count,
                                                                const uintptr_t *places)
{
    size_t moved = 0;
    for (size_t i = 0; i < count; i++)
        moved += hh_load(&table[i]) && disguised(table_get(table, i)) != places[i];
    return moved;
}

OWN_FRAME __attribute__((unused)) static size_t table_count_young(hh_ref *table, size_t count)
{
    size_t young = 0;
    for (size_t i = 0; i < count; i++)
        young += is_young(table_get(table, i));
    return young;
}
