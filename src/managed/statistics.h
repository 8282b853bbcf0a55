/* What the collector counts. Any thread may read it with no lock, as statistics. */
#pragma once

#include "base/atomic.h"
#include "base/duration.h"
#include "managed/types.h"

enum {
    PAUSE_BUCKETS = 224
};

struct counters {
    _Atomic uint64_t allocated_bytes;
    _Atomic uint64_t cycles;
    _Atomic uint64_t locality_cycles;
    _Atomic uint64_t moved_by_mutators;
    _Atomic uint64_t moved_as_transient;
    _Atomic uint64_t moved_by_collector;
    _Atomic uint64_t moved_to_cold_pages;
    _Atomic uint64_t followed_bytes;
    _Atomic uint64_t marked_by_helpers;
    _Atomic uint64_t paced_ns;

    _Atomic uint64_t allocated_young_bytes;
    _Atomic uint64_t young_collections;
    _Atomic uint64_t young_during_cycles;
    _Atomic uint64_t young_cut_short;
    _Atomic uint64_t survived_bytes;
    _Atomic uint64_t promoted_bytes;
    _Atomic uint64_t copied_by_helpers;
    _Atomic uint64_t tenuring_age;
    _Atomic uint64_t compactions;
    _Atomic uint64_t slid_bytes;

    _Atomic uint64_t frozen_objects;
    _Atomic uint64_t cold_blocks;
    _Atomic uint64_t cold_links;
    _Atomic uint64_t cold_stored_bytes;
    _Atomic uint64_t ever_frozen_bytes;
    _Atomic uint64_t reheated_bytes;
    _Atomic uint64_t cold_cycles;
    _Atomic uint64_t idle_threshold_ns;

    _Atomic uint64_t postponed_pauses;
    _Atomic uint64_t pause_total_ns;
    _Atomic uint64_t pause_max_ns;
    _Atomic uint64_t pause_counts[PAUSE_BUCKETS];
};

/* In bytes, with headers. */
struct type_usage {
    size_t live;
    size_t hot;
    size_t pinned;
    size_t pins; /* what objects of this conservative type hold in place */
};

static inline void add_type_usage(struct type_usage *sum, struct type_usage part)
{
    sum->live += part.live;
    sum->hot += part.hot;
    sum->pinned += part.pinned;
    sum->pins += part.pins;
}

/* As of the latest marking. */
struct heap_usage {
    bool has_hotness;
    size_t hot_page_bytes;
    struct type_usage total;
    struct type_usage by_type[TYPE_LIMIT];
};

extern HIDDEN struct counters counters;
extern HIDDEN struct heap_usage heap_usage;

void count_pause(struct duration length);

/* The longest pause that falls in the bucket. */
struct duration pause_bucket_top(size_t bucket);

hh_stats managed_statistics(void);
