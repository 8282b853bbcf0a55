/* The guard as a whole: whether it is up, which threads are under it, and how it comes down.
 * docs/sensor.md has the argument. */
#pragma once

#include "base/duration.h"
#include "os/borrowed_signals.h"

struct watch_terms {
    stand_in *handler;
    size_t threads;            /* of the program */
    struct duration allowance; /* that the guard may cost them before it comes down by itself */
};

/* Arms the tripwires. For the background thread, in a pause after which each thread that resumes
 * takes a seat. Returns 0 or an errno: EAGAIN if the guard is held down or nothing is left to arm.
 */
int guard_raise(struct watch_terms terms);

bool guard_is_up(void);
bool guard_is_down(void);

/* Returns once the guard is down. For a thread that has no seat, and blocks stand_in_mask. */
void guard_lower(void);

struct watch_record {
    struct duration length; /* for which the tripwires were armed */
    struct duration cost;   /* to the program's threads, the pause aside; an estimate */
};

/* Of the latest watch, once the guard is down. */
struct watch_record guard_record(void);

/* Returns whether the guard is up and may stay so. */
bool guard_charge(struct duration cost);

/* A thread has a seat for as long as it is under the guard, which cannot come down until all are
 * left. Whoever lowers it sends each seated thread the stop signal: the recall. */
struct seat;

/* Call having seen the guard up, and look again afterwards: the recall may have passed. */
struct seat *seat_take(void);

/* An alternate signal stack that lasts until the next pause. */
struct range seat_stack(const struct seat *seat);

enum recall {
    NOT_RECALLED,
    RECALLED,
    RECALLED_URGENTLY, /* also by SIGSEGV, which needs no room in the user's queue of signals */
};

/* The signals have been sent once the guard is down. */
enum recall seat_leave(struct seat *seat);

/* Allows no further watch. For any thread, before a call that ends the current one. */
void guard_forbid(void);
bool guard_is_forbidden(void);

void guard_reset_in_child(void);
