/* Small objects: buffers cut from free pages and from the gaps between survivors.
 *
 * What is allocated during marking must survive it. On a newborn page it does so by itself; on any
 * other it is logged for the marker, a buffer at a time. */
#pragma once

#include "managed/mutator.h"

/* In bytes. */
struct taken_room {
    size_t young;
    size_t old;
};

/* Inside a slow path. Returns 0 if no page is to be had. Adds the room of any page that it takes.
 */
uintptr_t lane_allocate(enum lane_kind kind, size_t size, uint64_t header,
                        struct taken_room *taken);

/* Gives up a thread's pages: by that thread, inside a slow path. */
void lanes_release(struct mutator *mutator);

/* The rest is for pauses. They leave the buffers as they are, since the thread may
 * be in the middle of the inline path. */

void lanes_start_marking(struct mutator *mutator);
void lanes_log_new_objects(struct mutator *mutator);

/* Keeps the sweep off the pages that the thread still has. */
void lanes_end_marking(struct mutator *mutator);

/* Sets or clears `is_in_lane` on the pages of all threads. */
void lanes_flag_pages(bool is_set);

/* After a young collection has forgotten the runs of its pages: what the buffers there may yet get
 * is a run of its own. */
void lanes_restart_young_runs(void);

/* The room that threads have taken and passed over, ever, because an object did not fit. */
size_t bytes_of_gaps_skipped(void);

/* What has been logged for the marker, ever. */
size_t bytes_logged_as_new(void);
