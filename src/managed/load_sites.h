/* The places in the code whose loads relocate objects, each with its class. A site is the return
 * address of the barrier's slow path. The table takes no lock, and all in it is a hint: whatever a
 * racing reader sees, an object only lands on a better or a worse page. */
#pragma once

#include "base/atomic.h"
#include "base/options.h"
#include "managed/load_profile.h"

struct site_sample;

struct load_site {
    _Atomic uintptr_t address; /* 0 in a free entry; set once */
    _Atomic enum site_class class;
    _Atomic struct call_id call;
    struct site_sample *_Atomic sample; /* while one is being filled */

    /* Estimates of the objects that it was the first to load. */
    _Atomic size_t loaded_bytes;
    _Atomic size_t recent_bytes; /* in the open relocation */

    /* The sampler's. */
    _Atomic size_t sampled_objects;
    unsigned agreeing_samples;
    unsigned relocations_to_skip;
};

/* Why relocation must look the site up. With none of these, as in most programs, it does not. */
enum {
    STEER_TRANSIENT_SITES = 1,
    STEER_SAMPLES = 2,
};
extern HIDDEN _Atomic unsigned steering;

/* NULL if no tally has met it. */
struct load_site *find_load_site(uintptr_t address);

/* The first site, or with one, the next. */
struct load_site *next_load_site(const struct load_site *previous);

/* A thread counts down the bytes that it relocates, and the site at which the count goes below zero
 * is credited with them. This returns the new count. Call it outside a slow path, from under the
 * site's own frame: that keeps its module loaded. */
ptrdiff_t tally_load_site(uintptr_t address, ptrdiff_t countdown);

void set_site_class(struct load_site *site, enum site_class class);
bool is_filtered(const struct load_site *site);
size_t count_load_sites(enum site_class class);

/* Reads the profile that the options name, unless that has been done. For the program's threads. */
void load_sites_follow_options(void);

/* The option load_sites, or `online` if its profile is ignored. */
enum load_sites_source load_sites_source(void);
