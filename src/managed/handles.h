/* The slots that the runtime owns: strong handles, weak ones, and the weak slots behind finalizers.
 * The collector visits them while the program runs, so their number does not lengthen a pause. */
#pragma once

#include "base/lock.h"
#include "managed/scan.h"

#include <hotheap.h>

enum strength {
    STRONG,
    WEAK,
};

struct finalizer {
    void (*function)(void *);
    void *data;
};

void handles_start(void);

/* These are called inside a slow path. */

/* Returns a handle's bits, or 0 if the table is full. Only a weak one can have a finalizer. */
uintptr_t handle_create(enum strength strength, uintptr_t object, struct finalizer finalizer);

/* Abort if the handle has been released, or never was one. */
hh_ref *handle_slot(enum strength strength, uintptr_t handle);
void handle_release(enum strength strength, uintptr_t handle);

uintptr_t weak_load(hh_ref *slot);

/* Its function is NULL if none is queued. */
struct finalizer take_queued_finalizer(void);

/* These are for the collector. */

void visit_handles(enum strength strength, slot_visitor *visit, void *context);
void visit_handles_in(enum strength strength, struct range entries, slot_visitor *visit,
                      void *context);

/* After marking, and before any page is freed: clears and heals weak slots, and queues finalizers.
 */
void sweep_weak_handles(void);

/* Nulls a weak slot whose object has died, unless it has changed, and queues its finalizer. */
void clear_weak_slot(hh_ref *slot, uintptr_t word);

/* Where a table's entries can be, and where they are. */
struct range handle_addresses(enum strength strength);
struct range used_handle_addresses(enum strength strength);

void handles_across_fork(enum fork_stage stage);
