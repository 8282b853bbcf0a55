/* What /proc tells about another process. `folder` is a descriptor of its /proc/PID, which never
 * comes to mean a later process with that id. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* What follows `name` on the first line that starts with it, for the caller to free; or NULL, with
 * errno 0 if the file has no such line. */
char *proc_field(int folder, const char *path, const char *name);

/* The last number of that field, or -1. */
long proc_number(int folder, const char *path, const char *name);

/* Calls `visit` with the path of each entry of a folder whose name is a number, until it returns
 * true. Returns whether it did. */
typedef bool entry_visitor(const char *path, void *context);
bool find_entry(int folder, const char *path, entry_visitor *visit, void *context);

/* Whether a process or a thread, given by its path, is called "hotheap". */
bool has_our_name(int folder, const char *path);

/* Whether it runs, we may read it, and it has one of the libraries. */
bool may_get_thread(int folder);

bool is_stopped(int folder);

/* Why no report can be had, as the end of a sentence about the process. The caller frees it. */
char *cause_of_silence(int folder);
