/* The file that carries the classes of load sites from one run to the next. docs/load-sites.md has
 * its format. */
#pragma once

#include "base/text.h"
#include "os/atomic_file.h"
#include "os/call_sites.h"
#include "policy/transience.h"

#define PROFILE_BYTES_LIMIT MIB

enum {
    LOAD_SITE_LIMIT = 1024
};

/* A place in the code, in words that hold wherever its module is loaded. */
struct code_place {
    char build_id[2 * BUILD_ID_LIMIT + 1]; /* empty if it has none */
    char module[64];                       /* a file name, in printable ASCII */
    uintptr_t offset;
};

struct code_place place_of(struct call_id call);

/* The first takes a lock, so that the second, which an exit calls, need not. */
void identify_program(void);
struct code_place place_of_program(void);

struct profile_entry {
    struct code_place place;
    enum site_class class;
};

struct load_profile {
    struct code_place program;
    size_t count;
    struct profile_entry entries[LOAD_SITE_LIMIT];
};

/* Fills a zeroed profile. If that fails, adds the cause to `problem`. */
bool profile_read(struct load_profile *profile, const char *path, struct text *problem);

/* SITE_UNJUDGED for a place that it does not list. */
enum site_class profile_class_of(const struct load_profile *profile,
                                 const struct code_place *place);

/* Whether it knows the place's module only in another build. */
bool profile_is_stale_for(const struct load_profile *profile, const struct code_place *place);

void profile_write(const struct load_profile *profile, struct atomic_file *file);
