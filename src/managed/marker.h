/* One thread's share of marking: it takes tasks, marks objects, and turns their slots into tasks.
 */
#pragma once

#include "managed/mark_work.h"
#include "managed/node_figures.h"
#include "managed/statistics.h"

struct marker {
    _Alignas(CACHE_LINE) struct mark_stack stack;
    bool is_contended;   /* other markers are at work */
    size_t hot_epochs;   /* a colour younger than this means recent use */
    size_t marked_bytes; /* not yet in marking_progress */
    size_t total_marked_bytes;
    const struct type *source; /* of the conservative object being scanned; NULL for roots */
    struct type_usage *usage;  /* by type */
    struct traced_objects traced;
};

/* Bytes marked so far in this cycle. */
extern HIDDEN _Atomic size_t marking_progress;

/* These add work. They are a slot_visitor and a pointer_visitor, whose context is the marker. */
void marker_add_slot(hh_ref *slot, void *marker);
void marker_add_raw_pointer(uintptr_t address, void *marker);

/* Works until it and the queue have nothing left, and returns true; or until it must stop. Either
 * way it keeps no packet. */
bool marker_drain(struct marker *marker, bool (*must_stop)(void));
