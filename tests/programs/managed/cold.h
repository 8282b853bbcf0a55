/* What the tests of cold storage share. They run with a `cold_after` that never comes, so objects
 * are frozen only where a test says so. */
#pragma once

#include "cells.h"

enum {
    CELLS = 50000,
    TEXT_BYTES = 1000,
};

static inline void set_option(const char *name, const char *value)
{
    CHECK(!hh_set_option(name, value));
}

/* One collection to end the latest use, and one more to make the pages old enough. */
static inline void freeze_idle_objects(void)
{
    set_option("hot_windows", "1");
    for (int round = 0; round < 3; round++)
        collect();
    set_option("hot_windows", "auto");
}

static inline bool is_about(uint64_t bytes, size_t count, size_t bytes_each)
{
    return bytes + STRAYS * bytes_each >= count * bytes_each &&
           bytes <= (count + STRAYS) * bytes_each;
}

static inline hh_ref *frozen_table_new(size_t count)
{
    hh_ref *const table = table_new(count);
    const uint64_t before = stats_now().frozen_bytes;
    freeze_idle_objects();
    CHECK(is_about(stats_now().frozen_bytes - before, count, CELL_BYTES));
    return table;
}

OWN_FRAME __attribute__((unused)) static void point_at(hh_ref *table, hh_ref *targets,
                                                       size_t stride)
{
    for (size_t i = 0; i < CELLS; i += stride)
        hh_store(&table_get(table, i)->next, table_get(targets, i));
}

static inline uint64_t ordinary_cycles(void)
{
    const hh_stats stats = stats_now();
    return stats.cycles - stats.cold_cycles;
}

static inline size_t resident_bytes(void)
{
    char status[8 * KIB];
    const char *const line =
        strstr(read_text("/proc/self/status", status, sizeof status), "VmRSS:");
    CHECK(line);
    return strtoul(line + strlen("VmRSS:"), NULL, 10) * KIB;
}

/* A shelf is an array of references to data, each of which follows from its index. */

typedef void filler(char *bytes, size_t size, size_t key);

static inline void fill_with_noise(char *bytes, size_t size, size_t key)
{
    struct random random = {key};
    for (size_t at = 0; at < size; at += sizeof(uint64_t)) {
        const uint64_t word = random_next(&random);
        memcpy(bytes + at, &word, size - at < sizeof word ? size - at : sizeof word);
    }
}

static inline void fill_with_text(char *bytes, size_t size, size_t key)
{
    static const char words[][16] = {"the idle record ", "is moved out of ", "the heap, until ",
                                     "someone asks it "};
    struct random random = {key};
    for (size_t at = 0; at < size; at += sizeof *words)
        memcpy(bytes + at, words[random_below(&random, COUNT_OF(words))],
               size - at < sizeof *words ? size - at : sizeof *words);
}

struct shelf {
    hh_ref *slots;
    size_t count;
    size_t size;
    filler *fill;
};

OWN_FRAME __attribute__((unused)) static struct shelf shelf_new(size_t count, size_t size,
                                                                filler *fill)
{
    const struct shelf shelf = {hh_new_refs(count), count, size, fill};
    CHECK(shelf.slots);
    for (size_t i = 0; i < count; i++) {
        char *const bytes = hh_new_data(size);
        CHECK(bytes);
        fill(bytes, size, i);
        hh_store(&shelf.slots[i], bytes);
    }
    return shelf;
}

static inline size_t shelf_bytes(struct shelf shelf)
{
    return shelf.count * shelf.size;
}

/* Loads every `stride`th. */
OWN_FRAME __attribute__((unused)) static void shelf_check(struct shelf shelf, size_t stride)
{
    char *const expected = malloc(shelf.size);
    CHECK(expected);
    for (size_t i = 0; i < shelf.count; i += stride) {
        shelf.fill(expected, shelf.size, i);
        CHECK(memcmp(hh_load(&shelf.slots[i]), expected, shelf.size) == 0);
    }
    free(expected);
}

static inline struct shelf frozen_shelf_new(size_t count, filler *fill)
{
    const struct shelf shelf = shelf_new(count, TEXT_BYTES, fill);
    const uint64_t before = stats_now().frozen_bytes;
    freeze_idle_objects();
    CHECK(stats_now().frozen_bytes >= before + (count - STRAYS) * TEXT_BYTES);
    return shelf;
}
