/* What a snapshot cannot show, and so is read in the pause: the kernel's pointers, memory that
 * other processes share and go on changing, and memory that the program keeps out of forks.
 * Functions return 0 or an errno. */
#pragma once

#include "leaks/array.h"
#include "os/kernel_pointers.h"
#include "os/memory_map.h"

#include <sys/types.h>

struct listed_mapping {
    struct mapping mapping;
    bool is_captured; /* its pointers are among the words, and the snapshot need not have it */
    bool is_dropped;  /* and must not: it would keep a file open, or go on changing */
};

struct capture {
    bool copies_all_shared; /* otherwise large shared mappings are left for the snapshot to read */
    struct array unusual;   /* struct mapping: from the survey */
    struct array mappings;  /* struct listed_mapping: all, as of the pause */
    struct array words;     /* uintptr_t: those that may point into the heap */
    bool drops_mappings;
};

/* Generated code has pointers among its instructions, at any address. */
void visit_unaligned_words(struct range bytes, word_visitor *visit, void *context);

struct capture capture_new(bool copies_all_shared);
void capture_free(struct capture *capture);

/* Finds the mappings that need care. It is slow, so it is best done before the pause. */
int capture_survey(struct capture *capture);

/* In the pause, with the page table open. `thread` is one of the program's. */
int capture_pointers(struct capture *capture, pid_t thread);

/* For the snapshot, which sees these as they are by now. */
void visit_uncaptured_shared_pages(const struct capture *capture, range_visitor *visit,
                                   void *context);
