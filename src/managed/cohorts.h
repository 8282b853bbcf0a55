/* A cohort is the pages that one thread has filled with copies, in one relocation and from one
 * node. They share a verdict on who uses them, because samples are too few for each page. */
#pragma once

#include "managed/space.h"

/* A thread, and where it runs. */
struct user {
    uint16_t thread; /* a number under USER_THREADS that few others have */
    struct node node;
};

enum {
    USER_THREADS = 1 << 15
};

/* These two are for any thread. */

/* Adds a new page to the thread's cohort `*own`, which is 0 for none. `source` is a page that its
 * objects come from. */
void cohort_enrol(uint16_t *own, struct user user, struct page *page, const struct page *source);

/* Whether the objects of a movable page go to the node of the thread that relocates them. They do
 * unless use has put them where they are, and their users are the same. */
bool may_leave_node(const struct page *page);

/* These two are for the collector. */

void cohort_note_use(const struct page *page, struct user user);

/* After a trace. Unless `may_be_shared`, the cohorts that are new count as private. */
void cohorts_settle(bool may_be_shared);
