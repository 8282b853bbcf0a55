/* Why the runtime is doing less than it could. The report prints these; nothing else does. */
#pragma once

#include "base/macros.h"

enum note {
    NOTE_MALLOC_NOT_REPLACED,
    NOTE_HEAP_TOO_SMALL,
    NOTE_NO_UNWINDER,
    NOTE_NO_THREAD,
    NOTE_NO_PROC,
    NOTE_ADVICE_REFUSED,
    NOTE_NO_SWAP,
    NOTE_SWAP_FULL,
    NOTE_MAPPING_LIMIT,
    NOTE_NO_GUARD,
    NOTE_ASYNC_IO,
    NOTE_WATCH_POSTPONED,
    NOTE_NO_NUMA,
    NOTE_NUMA_FILTERED,
    NOTE_NUMA_POLICY,
    NOTE_BAD_NODE,
    NOTE_NODE_FULL,
    NOTE_SECCOMP,
    NOTE_TABLE_FULL,
    NOTE_NO_COLLECTION,
    NOTE_PAUSE_POSTPONED,
    NOTE_COLD_STORAGE_FAILED,
    NOTE_NO_LEAK_CHECK,
    NOTE_UNMATCHED_NAME,
    NOTE_PROFILE_IGNORED,
    NOTE_REPORT_FAILED,
    NOTE_COUNT,
};

struct note_text {
    const char *code;
    const char *message;
};

/* All of these may be called from any thread, under any lock, and from a signal handler.
 * `error` is the errno value behind the note, or 0. */
void note_set(enum note note, int error);
void note_clear(enum note note);
bool note_is_set(enum note note, int *error);
struct note_text note_text(enum note note);
