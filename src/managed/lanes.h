/* Small objects: buffers cut from free pages and from the gaps between survivors.
 *
 * What is allocated during marking must survive it. On a newborn page it does so by itself; on any
 * other it is logged for the marker, a buffer at a time. */
#pragma once

#include "managed/mutator.h"

/* Inside a slow path. Returns 0 if no page is to be had. Adds the room of any page that it takes to
 * `taken_bytes`. */
uintptr_t lane_allocate(enum lane_kind kind, size_t size, uint64_t header, size_t *taken_bytes);

/* Gives up a thread's pages: by that thread, inside a slow path. */
void lanes_release(struct mutator *mutator);

/* The rest is for pauses, in this order. They leave the buffers as they are, since the thread may
 * be in the middle of the inline path. */

void lanes_start_marking(struct mutator *mutator);
void lanes_log_new_objects(struct mutator *mutator);

/* Keeps the sweep off the pages that the thread still has. */
void lanes_end_marking(struct mutator *mutator);

/* What has been logged that way, ever. */
size_t bytes_logged_as_new(void);
