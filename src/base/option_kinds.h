/* The kinds of value that options take: how each is read and shown. */
#pragma once

#include "base/options.h"

struct option_kind {
    /* Leaves `field` alone and adds what was expected to `hint` if the value is bad. */
    bool (*parse)(const struct option_spec *spec, struct slice value, void *field,
                  struct text *hint);
    void (*show)(const struct option_spec *spec, const void *field, struct text *text);
    const char *syntax; /* NULL where the option's choices say it */
};

extern const struct option_kind option_choice;   /* an enum */
extern const struct option_kind option_switch;   /* a bool */
extern const struct option_kind option_duration; /* a struct duration */
extern const struct option_kind option_interval; /* the same, or auto, or off */
extern const struct option_kind option_size;     /* a size_t of at least 1 MiB; 0 for auto */
extern const struct option_kind option_count_of; /* a size_t from 1 to 64; 0 for auto */
extern const struct option_kind option_fraction; /* a double from 0 to 1; negative for auto */
extern const struct option_kind option_storage;  /* a struct cold_storage_choice */
extern const struct option_kind option_cold_pages;
extern const struct option_kind option_path;  /* char[PATH_MAX] with %p, %e and %t */
extern const struct option_kind option_names; /* char[PATH_MAX]: see take_name; empty for all */

/* A struct load_sites_choice. */
extern const struct option_kind option_load_sites;
