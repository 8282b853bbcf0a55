/* What the collector knows of a thread that has taken a slow path. A thread changes its record only
 * inside no_stop stretches, and the collector reads and changes it only in pauses. */
#pragma once

#include "base/list.h"
#include "managed/cohorts.h"
#include "managed/copy.h"
#include "managed/mark_work.h"
#include "os/no_stop.h"
#include "os/numa.h"

/* Bump allocation through the gaps of one page, a buffer at a time. */
struct lane {
    struct page *page; /* NULL for none */
    struct node home;  /* the thread's when it took the page */
    bool is_spent; /* a marking has ended or the thread has moved: this buffer is the page's last */
    bool is_zero;  /* the page came that way */
    bool is_refill;
    uintptr_t buffer_end;
    uintptr_t gap_end;
    size_t skipped_bytes;
    uintptr_t unlogged; /* during marking: the first object of the buffer that is not yet logged */
};

enum lane_kind {
    LANE_SMALL, /* behind the inline path */
    LANE_MEDIUM,
    LANE_CONSERVATIVE,
    LANE_COUNT,
};

struct mutator {
    struct link link;
    bool is_listed;
    bool is_exiting;
    struct hh_buffer_ *inline_buffer;
    struct hh_buffer_ other_buffers[LANE_COUNT - 1];
    struct lane lanes[LANE_COUNT];
    uint16_t number; /* see struct user */
    uint16_t cohort;
    struct copy_buffer copies;
    struct copy_buffer *copies_by_node; /* mapped when needed: thread-local storage is scarce */
    struct copy_buffer transient_copies;
    size_t bytes_moved;           /* not yet in the statistics */
    size_t transient_bytes_moved; /* likewise */
    size_t bytes_followed;        /* likewise */
    uintptr_t load_site;          /* inside the slow path of a load; otherwise 0 */
    ptrdiff_t bytes_until_tally;  /* see load_sites.h; the collector leaves this alone */
    struct packet *log;
};

extern HIDDEN THREAD_LOCAL struct mutator this_mutator;

/* Sets up the heap the first time that it is called. */
void managed_heap_start(void);
bool managed_heap_is_started(void);

void mutator_enlist(void);
void mutator_retire(void);

/* The node that the calling thread runs on at this moment. */
ALWAYS_INLINE struct node current_home(void)
{
    return has_nodes() ? numa_current_home() : (struct node){0};
}

static inline struct user current_user(void)
{
    return (struct user){this_mutator.number, current_home()};
}

/* Every slow path runs between these two. They do not nest. */
ALWAYS_INLINE void slow_path_begin(void)
{
    if (unlikely(!this_mutator.is_listed))
        mutator_enlist();
    no_stop_begin();
}

/* After its destructor has run, nothing else would take a thread off the list. */
ALWAYS_INLINE void slow_path_end(void)
{
    if (unlikely(this_mutator.is_exiting))
        mutator_retire();
    no_stop_end();
}

/* In a pause: the first record, or with one, the next. */
struct mutator *next_mutator(const struct mutator *previous);

/* Called when the last thread that used the heap exits. */
void on_last_mutator_exit(void (*function)(void));
bool has_running_mutators(void);

void mutators_across_fork(enum fork_stage stage);
