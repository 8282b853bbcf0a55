#include "base/notes.h"

#include "base/atomic.h"

static const struct note_text texts[NOTE_COUNT] = {
    [NOTE_MALLOC_NOT_REPLACED] = {"malloc_not_replaced",
                                  "the program brings its own malloc, which hotheap cannot see"},
    [NOTE_HEAP_TOO_SMALL] =
        {"heap_too_small",
         "the heap stayed under 32 MiB (2 MiB for a profile), so the sensor never started"},
    [NOTE_NO_UNWINDER] = {"no_unwinder",
                          "libunwind could not be loaded, so stacks have only one frame"},
    [NOTE_NO_THREAD] = {"no_thread", "the background thread could not start"},
    [NOTE_NO_PROC] = {"no_proc", "the sensor cannot read /proc"},
    [NOTE_ADVICE_REFUSED] = {"advice_refused", "the kernel refused madvise on the heap"},
    [NOTE_NO_SWAP] = {"no_swap", "the process has no swap to use, so nothing could be evicted"},
    [NOTE_SWAP_FULL] = {"swap_full", "swap is full, so some idle pages stay in memory"},
    [NOTE_MAPPING_LIMIT] = {"mapping_limit",
                            "the process is near vm.max_map_count, so the sensor held back"},
    [NOTE_NO_GUARD] = {"no_guard", "system calls cannot be guarded here, so the accessed-bit "
                                   "sensor stands in for mprotect"},
    [NOTE_ASYNC_IO] = {"async_io",
                       "the program uses io_uring, aio or the like, so the accessed-bit "
                       "sensor stands in for mprotect"},
    [NOTE_WATCH_POSTPONED] = {"watch_postponed",
                              "for a while some thread could not be guarded, "
                              "so the accessed-bit sensor stood in for mprotect"},
    [NOTE_NO_NUMA] = {"no_numa",
                      "libnuma is missing or a NUMA call was refused, so the kernel places memory"},
    [NOTE_NUMA_FILTERED] =
        {"numa_filtered",
         "a seccomp filter might kill for NUMA calls, so none is made unless numa is set"},
    [NOTE_NUMA_POLICY] = {"numa_policy",
                          "the process has a memory policy, which decides where memory goes"},
    [NOTE_BAD_NODE] = {"bad_node",
                       "the node for cold memory is missing or not allowed, so it is not used"},
    [NOTE_NODE_FULL] = {"node_full", "a node was full, so some pages stay where they are"},
    [NOTE_SECCOMP] = {"seccomp", "the program installed a seccomp filter, which ends sensing, "
                                 "demotion and reports"},
    [NOTE_TABLE_FULL] = {"table_full",
                         "a site table is full: further sites share slabs or have shorter stacks"},
    [NOTE_NO_COLLECTION] = {"no_collection",
                            "threads cannot be stopped here, so the managed heap only grows"},
    [NOTE_PAUSE_POSTPONED] = {"pause_postponed",
                              "a thread could not be stopped in time, so a cycle had to wait"},
    [NOTE_COLD_STORAGE_FAILED] =
        {"cold_storage_failed",
         "cold storage could take no more, so idle objects stay in the heap"},
    [NOTE_NO_LEAK_CHECK] = {"no_leak_check", "the latest search for leaks could not be made"},
    [NOTE_UNMATCHED_NAME] = {"unmatched_name", "a name in reclaim_only matches no site"},
    [NOTE_PROFILE_IGNORED] = {"profile_ignored",
                              "the profile of load sites is unusable, so they are learned online"},
    [NOTE_REPORT_FAILED] = {"report_failed", "an earlier report could not be written"},
};

/* 0 if not set, otherwise the error plus one. */
static _Atomic int states[NOTE_COUNT];

void note_set(enum note note, int error)
{
    if (load_relaxed(&states[note]) != error + 1)
        store_relaxed(&states[note], error + 1);
}

void note_clear(enum note note)
{
    store_relaxed(&states[note], 0);
}

bool note_is_set(enum note note, int *error)
{
    *error = load_relaxed(&states[note]) - 1;
    return *error >= 0;
}

struct note_text note_text(enum note note)
{
    return texts[note];
}
