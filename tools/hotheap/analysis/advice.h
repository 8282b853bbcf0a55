/* What a reader of a report could do next, drawn from its figures. */
#pragma once

#include <jansson.h>

enum advice_kind {
    ADVICE_OPTION,  /* set an option */
    ADVICE_SYSTEM,  /* change the machine, as by adding swap */
    ADVICE_LEAK,    /* fix a leak, or a site that only grows */
    ADVICE_IDLE,    /* keep less of what a site leaves idle */
    ADVICE_HANDLES, /* move a site to the managed heap, or give its objects a type */
    ADVICE_MEASURE, /* run again in a way that tells more */
};

/* "option", "system", "leak", "idle", "handles" and "measure". */
extern const char *const advice_kind_names[];

/* Its strings are printable, in the sense of terminal.h. */
struct advice {
    enum advice_kind kind;
    char *text;          /* one sentence that names the option or site, but not the saving */
    char *option;        /* as flags of `hotheap run`, or NULL */
    const json_t *site;  /* of `sites` or `conservative_sites`, or NULL */
    double saving_bytes; /* of resident memory, an estimate of the most; 0 if it is unknown */
};

struct advice_list {
    struct advice *all; /* leaks, then the largest saving; savings overlap, so they do not add up */
    size_t count;
};

/* The report must be resolved, and outlast the list. */
struct advice_list advice_for(const json_t *report);
void advice_free(struct advice_list list);
