/* The process's mappings, and which of their pages hold anything. For the background thread and its
 * snapshot. Functions that return an int return 0 or an errno. */
#pragma once

#include "os/signal_frame.h"

struct mapping {
    struct range range;
    bool is_readable;
    bool is_writable;
    bool is_executable;
    bool is_shared;
    bool has_file; /* other than memory that is only made to look like one */

    /* Known only with MAP_IN_DETAIL. */
    bool has_private_pages;
    bool has_swapped_pages;
    bool has_protection_key;
    bool has_userfault_handler;
    bool is_device;
    bool is_unforked; /* a fork may leave it out, or empty it */
};

enum map_detail {
    MAP_IN_OUTLINE,
    MAP_IN_DETAIL, /* walks the page tables: about as slow as a fork */
};

/* In address order, until `visit` returns an errno, which becomes the result. */
typedef int memory_map_visitor(const struct mapping *mapping, void *context);
int memory_map_visit(enum map_detail detail, memory_map_visitor *visit, void *context);

/* Needed before the two below, which otherwise may visit every page. A snapshot inherits the
 * program's table, and opens its own too. */
void page_table_open(void);
void page_table_close(void);

/* For private memory: leaves out the pages that were never written. Any thread may call this. */
void visit_written_pages(struct range range, range_visitor *visit, void *context);

/* For shared memory: leaves out the pages that only a file or swap holds, if anything does. Under a
 * seccomp filter, also those that the program has not touched. */
void visit_resident_pages(struct range range, range_visitor *visit, void *context);

/* Copies as many whole pages as can be read, up to the range's end. Never faults or touches a
 * device. Fails only if the kernel forbids the means. */
int copy_readable_pages(void *to, struct range from, size_t *copied);

/* The same for memory that the program has protected, all of which must be there. */
int copy_protected_pages(void *to, struct range from, size_t *copied);
