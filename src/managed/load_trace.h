/* Records a few thousand consecutive loads of one thread. For that time every load and store takes
 * the slow path, which needs no pause: addresses stay as they are. */
#pragma once

#include "policy/locality.h"

#include <hotheap.h>

/* For the collector's thread, between cycles. Takes a few milliseconds at most. */
struct load_trace trace_loads(void);

/* For the slow paths, while phase.is_tracing. */
void record_store(void);
void record_load(uintptr_t object, const hh_ref *slot, bool was_stale, uintptr_t site);
