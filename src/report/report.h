/* Writes this process's report file. Nothing here allocates or takes a lock of the heap's, so it
 * works in a signal handler that interrupted malloc. */
#pragma once

#include "base/duration.h"
#include "report/json_writer.h"

enum report_reason {
    REPORT_INTERVAL,
    REPORT_REQUEST,
    REPORT_SANDBOX,
    REPORT_EXIT, /* the last */
};

void report_start(char *const *arguments);

bool report_is_wanted(void);

/* Brings the file that record_load_sites names up to date. */
void report_record_load_sites(bool is_exit);

/* `path` may be NULL for the option's. The caller sees to it that the process is not confined by
 * seccomp. Returns 0 or an errno. */
int report_write(enum report_reason reason, const char *path, struct duration background_cpu);

/* A report on request, to somewhere other than a path. For our own threads. */
void report_stream(struct json_sink sink, struct duration background_cpu);

/* Keeps the current figures if the heap is near its largest. Programs tend to free everything
 * before they exit, which would leave the last report with nothing to say. */
void report_remember_if_peak(void);

/* Adds a point if one is due. For our own threads, whenever they are awake anyway. */
void report_extend_timeline(void);

void report_reset_in_child(void);
