/* Decides whether the objects that a load site relocates stay in use, and what follows from that.
 */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

enum site_class {
    SITE_UNJUDGED,
    SITE_PERSISTENT,
    SITE_TRANSIENT,
    SITE_CLASS_COUNT,
};

const char *site_class_name(enum site_class class);

/* Uses this soon after a relocation find the copy still in the cache, wherever it lies. */
#define TRANSIENT_TIME milliseconds(20)

/* What a site must load in one relocation to be worth a sample. */
#define HEAVY_SITE_BYTES (128 * KIB)

/* A sample's objects are spread evenly over pages of the system. */
struct sample_reading {
    size_t objects;
    size_t touched_pages;
};

/* Transient if over 99% of the objects went unused. A longer window can only undo that. */
enum site_class class_of_sample(struct sample_reading reading);

/* Follows the program's first round through its data, in which it relocates what it loads. Moments
 * are in the program's processor time: one that is kept waiting uses nothing, hot or not. */
struct first_round {
    struct moment began;
    struct moment ended; /* as far as is known */
    size_t loaded_bytes; /* by then */
};

/* Takes in the bytes loaded so far in this relocation. Returns whether the program has had the time
 * for a second round, so that what it has not used again it does not use. */
bool has_had_second_round(struct first_round *round, size_t loaded_bytes, struct moment now);

/* Whether a window is not worth keeping open, since the program hardly runs in it. */
bool is_window_idle(struct duration length, struct duration program_cpu);

/* How many relocations a verdict stands for, once so many samples in a row have agreed. */
unsigned verdict_lifetime(unsigned agreeing_samples);

/* The time until the next samples, when the last ones took `cpu`. */
struct duration sampling_rest(struct duration cpu);

/* Whether to relocate once more, to part what persistent sites have loaded from the transient
 * objects that were laid out among it. */
bool is_worth_parting(size_t persistent_bytes, size_t transient_bytes);
