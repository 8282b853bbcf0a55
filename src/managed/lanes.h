/* Small objects: buffers cut from free pages and from the gaps between survivors. */
#pragma once

#include "managed/mutator.h"

/* Inside a slow path. Returns 0 if no page is to be had. Adds the room of any page that it takes to
 * `taken_bytes`. */
uintptr_t lane_allocate(enum lane_kind kind, size_t size, uint64_t header, size_t *taken_bytes);

/* Gives up a thread's pages: by that thread, inside a slow path. */
void lanes_release(struct mutator *mutator);

/* The rest is for pauses. */

/* Ends every buffer. A thread that may be inside the inline path keeps that page. */
void lanes_start_marking(struct mutator *mutator);

/* The object that the inline path has made, or is making, since marking started; or 0. */
uintptr_t lane_object_in_flight(const struct mutator *mutator);

/* Keeps the sweep off a page that a thread still has. */
void lanes_end_marking(const struct mutator *mutator);
