/* The cold collector. In a cold cycle the marking goes on through cold storage, and no link is a
 * root; so garbage is found wherever its cycles run. */
#pragma once

#include "managed/scan.h"
#include "trace/mark_queue.h"

/* Before anything is frozen. Returns false if there is no memory. */
bool cold_collector_prepare(void);

/* In the pause that starts the marking. */
void cold_cycle_start(void);

/* For any marker, with a task whose word is frozen. If the object has been reheated, heals the slot
 * and returns the word that leads to its copy; otherwise marks it, and returns 0. */
uintptr_t cold_reach(struct mark_task task);

/* The rest is for the collector's thread. */

bool cold_has_unscanned(void);

/* Scans one block's newly marked objects, and visits the links that they need. Returns false if
 * there was none. */
bool cold_scan_block(slot_visitor *visit_link, void *context);

/* For any thread, once the marking has ended. Follows corpses and forwardings, and returns 0 if
 * that ends at a frozen object that is dead. */
uintptr_t cold_survivor(uintptr_t frozen);

/* After the weak handles have been swept, and before the pages are. */
void cold_sweep(void);

/* At the end of the cycle. */
void cold_compact(void);
