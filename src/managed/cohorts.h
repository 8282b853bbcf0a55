/* A cohort is the pages that one thread has filled with copies, in one relocation and from one
 * node. They share a verdict on who uses them, because samples are too few for each page. */
#pragma once

#include "managed/space.h"

/* A thread's latest. All zero for none. */
struct own_cohort {
    uint16_t number;
    struct node home;
    uint32_t pages_left;
};

/* These two are for any thread. */

void cohort_enrol(struct own_cohort *own, struct node home, struct page *page);

/* Whether the objects of a page that is in use go to the node of the thread that relocates them.
 * They do unless use has put them where they are, and their users are the same. */
bool may_leave_node(const struct page *page);

/* The rest is for the collector. */

/* NULL if the page is in no cohort. */
struct tenancy *cohort_tenancy(const struct page *page);

/* After a trace. Unless `may_be_shared`, the cohorts that are new count as private. */
void cohorts_settle(size_t patience, bool may_be_shared);
