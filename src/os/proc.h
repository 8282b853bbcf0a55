/* Readers of /proc. None allocates or keeps a descriptor. A reader returns 0 or an errno. */
#pragma once

#include "base/range.h"

#include <sys/types.h>

struct buffer {
    char *bytes;
    size_t size;
};

/* Calls `visit` for each line of a file, until it returns false. */
typedef bool line_visitor(const char *line, void *context);
int proc_visit_lines(int folder, const char *path, struct buffer buffer, line_visitor *visit,
                     void *context);

/* The same for each name in an open folder. The buffer must be aligned as a word is. */
int proc_visit_names(int folder, struct buffer buffer, line_visitor *visit, void *context);

struct task_path {
    char bytes[48];
};

/* "/proc/self/task/THREAD/FILE", for a short file name. */
struct task_path proc_task_path(pid_t thread, const char *file);

/* Returns a descriptor, to be closed, or minus an errno. */
int proc_open_task_folder(pid_t thread, const char *name);

/* Skips spaces and a dash, then reads a number and moves past it. */
size_t take_number(const char **cursor, unsigned base);

/* The same for the two addresses with which a line of a memory map starts. */
struct range take_range(const char **cursor);

int proc_resident_bytes(size_t *bytes);

/* Those below share a buffer: only the background thread may call them. */

/* The number that a file starts with. */
int proc_read_number(const char *path, size_t *number);

size_t proc_mapping_limit(void);

/* How many more mappings the process may have. */
int proc_spare_mappings(size_t *count);

/* In bytes. */
struct page_usage {
    size_t resident;
    size_t swapped;
    size_t referenced;
    size_t shared;
    size_t huge;
};

/* Calls `visit` for each mapping in address order, until it returns false. */
typedef bool mapping_visitor(struct range mapping, const struct page_usage *usage, void *context);
int proc_visit_mappings(mapping_visitor *visit, void *context);

/* The same for any thread. The buffer must hold a line that ends in a path. */
int proc_visit_mappings_with(struct buffer buffer, mapping_visitor *visit, void *context);
