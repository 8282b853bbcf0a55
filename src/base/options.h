/* The option table, which drives HOTHEAP_OPTIONS, the command's flags and its help. */
#pragma once

#include "base/duration.h"
#include "base/text.h"

#include <limits.h>

enum sensor_choice {
    SENSOR_ACCESSED,
    SENSOR_MPROTECT,
    SENSOR_OFF,
};

enum cold_pages_kind {
    COLD_PAGES_ADVISE,
    COLD_PAGES_PAGEOUT,
    COLD_PAGES_OFF,
    COLD_PAGES_NODE,
};

struct cold_pages_choice {
    enum cold_pages_kind kind;
    int node; /* the kernel's number */
};

enum numa_choice {
    NUMA_LOCAL,
    NUMA_MIGRATE,
    NUMA_OFF,
};

enum numa_scheme {
    SCHEME_AUTO,
    SCHEME_AGGRESSIVE,
    SCHEME_HYBRID,
    SCHEME_RELAXED,
};

enum cold_storage_kind {
    COLD_STORAGE_COMPRESS,
    COLD_STORAGE_PLAIN,
    COLD_STORAGE_OFF,
    COLD_STORAGE_FILE,
    COLD_STORAGE_NODE,
};

struct cold_storage_choice {
    enum cold_storage_kind kind;
    int node;              /* the kernel's number */
    char folder[PATH_MAX]; /* of files */
};

enum gc_choice {
    GC_OFF,
    GC_FIND_LEAKS,
    GC_RECLAIM,
};

enum gc_signal_choice {
    GC_SIGNAL_OFF,
    GC_SIGNAL_USR1,
    GC_SIGNAL_USR2,
    GC_SIGNAL_URG,
};

/* A duration that the runtime picks by itself. */
#define DURATION_AUTO ((struct duration){-1})

static inline bool is_auto(struct duration length)
{
    return length.ns < 0;
}

enum knob {
    KNOB_AUTO,
    KNOB_ON,
    KNOB_OFF,
};

enum load_sites_source {
    LOAD_SITES_ONLINE,
    LOAD_SITES_OFF,
    LOAD_SITES_PROFILE,
};

struct load_sites_choice {
    enum load_sites_source source;
    unsigned changes; /* counts the times that it was set */
    char profile[PATH_MAX];
};

struct options {
    uint64_t given; /* a bit for each row of the table */

    enum sensor_choice sensor;
    struct cold_pages_choice cold_pages;
    struct duration cold_after;
    bool huge_pages;
    enum numa_choice numa;
    enum numa_scheme numa_scheme;

    enum gc_choice gc;
    bool gc_exact;
    struct duration gc_interval; /* 0 for only on request and at exit, or auto */
    enum gc_signal_choice gc_signal;

    size_t max_heap;   /* 0 for auto */
    size_t gc_threads; /* 0 for auto */
    struct duration pause_target;
    enum knob young;
    size_t young_size; /* 0 for auto */
    enum knob hotness;
    enum knob cold_page;
    enum knob relocate_all;
    enum knob lazy_relocate;
    double cold_confidence; /* negative for auto */
    size_t min_cold_age;    /* 0 for auto */
    size_t hot_windows;     /* 0 for auto */
    double cold_as_dead;    /* negative for auto */
    enum knob cold_compaction;
    struct load_sites_choice load_sites;
    char record_load_sites[PATH_MAX]; /* empty for none */
    bool stress;
    bool verify;
    struct cold_storage_choice cold_storage;

    struct duration report_interval; /* 0 for no periodic reports, or auto */
    char report[PATH_MAX];           /* empty for no report */
    char reclaim_only[PATH_MAX];     /* empty for all sites */
};

struct option_kind;

struct option_spec {
    const char *name;
    const struct option_kind *kind;
    size_t offset; /* of the value in struct options */
    const char *default_value;
    const char *const *choices; /* in the order of the enum, ending in NULL */
    const char *help;
    bool is_fixed_at_start;
};

extern const struct option_spec option_specs[];
extern const size_t option_count;

/* Room for any message that the functions below write. */
enum {
    OPTION_MESSAGE_SIZE = 320
};

void options_set_defaults(struct options *options);

/* Sets one option. On failure it keeps its value, and `problem` gets one line without a newline
 * that names the cause and the nearest valid spelling. */
bool options_set(struct options *options, struct slice name, struct slice value,
                 struct text *problem);

/* The same in a running program, where some can no longer be set. */
bool options_change(struct options *options, struct slice name, struct slice value,
                    struct text *problem);

/* Whether the user has set it, even if to the default. */
bool option_is_given(const struct options *options, const char *name);

/* Applies "name=value,name=value", where a backslash makes the next comma or backslash part of the
 * value. Calls `complain` for each bad entry, applies the rest, and returns whether all were good.
 */
bool options_parse(struct options *options, const char *list, void (*complain)(const char *line));

/* Removes the first name from the value of a list option. Empty after the last. */
struct slice take_name(struct slice *names);

/* Adds the values that an option takes, as help shows them: "advise|off", "TIME". */
void option_add_syntax(struct text *text, const struct option_spec *spec);

/* Adds an option's current value, in a form that options_set accepts. */
void option_add_value(struct text *text, const struct option_spec *spec,
                      const struct options *options);
