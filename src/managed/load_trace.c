#include "managed/load_trace.h"

#include "managed/collector.h"
#include "managed/phase.h"
#include "managed/use_samples.h"

enum {
    TRACE_LENGTH = 4096
};

/* One thread at a time writes these. One that is late from an earlier trace can blur a figure. */
static const void *_Atomic recorder;
static uintptr_t addresses[TRACE_LENGTH];
static _Atomic size_t length;
static size_t stale_count;
static size_t store_count;
static uint64_t sites;
static THREAD_LOCAL char self;

static void stop_tracing(void)
{
    store_relaxed(&phase.is_tracing, false);
    divert_loads(false);
    divert_stores(false);
}

void record_store(void)
{
    if (load_relaxed(&recorder) == &self)
        store_count++;
}

void record_load(uintptr_t object, const hh_ref *slot, bool was_stale, uintptr_t site)
{
    if (has_nodes())
        sample_use(object, slot, was_stale);
    const void *seen = load_relaxed(&recorder);
    if (seen != &self && (seen || !atomic_compare_exchange_strong(&recorder, &seen, &self)))
        return;
    const size_t index = load_relaxed(&length);
    if (index == TRACE_LENGTH)
        return;
    addresses[index] = object;
    stale_count += was_stale;
    sites |= bit(hash_to_bits(site, 6));
    store_release(&length, index + 1); /* for trace_loads */
    if (index + 1 == TRACE_LENGTH) {
        stop_tracing();
        collector_wake();
    }
}

struct load_trace trace_loads(void)
{
    stale_count = store_count = sites = 0;
    length = 0;
    recorder = NULL;
    const uint32_t seen = collector_wakings();
    phase.is_tracing = true;
    divert_loads(true);
    divert_stores(true);
    collector_sleep(seen, milliseconds(2));
    stop_tracing();

    const size_t loads = load_acquire(&length);
    return (struct load_trace){
        .loads = loads,
        .far_share = far_share(addresses, loads),
        .stale_share = (double)stale_count / (double)max_size(loads, 1),
        .stores = store_count,
        .sites = sites,
    };
}
