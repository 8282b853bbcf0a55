/* Decides when the malloc heap's growth calls for a collection. */
#pragma once

#include "base/duration.h"

#define NEVER ((struct moment){INT64_MAX})

enum leak_pressure {
    PRESSURE_NONE,
    PRESSURE_COLLECT,
    PRESSURE_WAIT, /* the program leaks faster than its garbage is freed */
};

/* For an allocating thread, in a process that is not confined. It is cheap, and may be late. */
enum leak_pressure leak_pacer_pressure(void);

/* The rest is for the background thread. */

/* Whether a collection is due. If not, `next` is when one may be, whatever the heap does. */
bool leak_pacer_is_due(struct moment *next);

void leak_pacer_begin(void);
void leak_pacer_end(bool succeeded);

void leak_pacer_reset_in_child(void);
