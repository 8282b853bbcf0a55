/* Gathers the reports of a finished run, and leaves its files as the user asked. */
#pragma once

#include "run/destination.h"
#include "run/suppressions.h"

#include <sys/types.h>

enum {
    MAX_SUMMARIES = 3
};

struct process_report {
    json_t *report;
    char *path; /* for the user; NULL if the file is not kept */
    double heap_bytes;
    double leaked_bytes; /* that are not suppressed; these rank first */
};

/* A build can have thousands of processes, so only the reports worth showing stay in memory. */
struct harvest {
    struct process_report own;                    /* the command's; its report may be NULL */
    struct process_report largest[MAX_SUMMARIES]; /* of those that are not trivial, largest first */
    size_t largest_count;
    size_t process_count;
    size_t leaking_count;
    double leaked_bytes;
    size_t others_kept;     /* files besides the command's own */
    json_t *own_allocators; /* an object whose keys are the programs that bring their own malloc */
};

struct harvest harvest_reports(const struct destination *destination, pid_t command,
                               const struct suppressions *suppressions);
void harvest_free(struct harvest *harvest);
