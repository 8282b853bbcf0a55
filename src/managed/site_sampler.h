/* Finds out whether the objects that a load site relocates are used afterwards. No barrier can: it
 * sees a reference being loaded, not being followed. So a few hundred of them go to a page of their
 * own, and its accessed bits tell. */
#pragma once

#include "managed/copy.h"
#include "managed/load_sites.h"

enum sample_state {
    SAMPLE_CLOSED,
    SAMPLE_OPEN,
    SAMPLE_CLAIMED,
};

/* Whoever moves `state` away from open has the rest to itself. */
struct site_sample {
    _Alignas(CACHE_LINE) _Atomic enum sample_state state;
    struct copy_buffer buffer;
    size_t objects;
    uintptr_t start;
    struct load_site *site; /* NULL once it has been judged */
};

/* Inside a slow path: the site's sample, if it has room for this size and no other thread is at it.
 * Relocate one object into its buffer, and give it back. */
struct site_sample *sample_claim(struct load_site *site, size_t size);
void sample_give_back(struct site_sample *sample, uintptr_t copy);

/* The rest is for the collector. */

/* Does what is due. `is_laying_out` says that the open relocation is one of all pages. Returns true
 * if another such would part the objects of newly transient sites from the rest. */
bool sample_load_sites(bool is_laying_out);

/* Whether a window is open, which a marking would spoil by reading every object. */
bool sampler_is_watching(void);

/* In the pause that closes a relocation. */
void sampler_abandon(void);

/* Counts changes of class, for whoever keeps a record of them. Safe from any thread. */
size_t sampler_changes(void);
