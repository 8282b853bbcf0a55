/* Counts the growth of the old generation, says when a cycle is due, and slows threads that outrun
 * one. */
#pragma once

#include "base/macros.h"

/* For a thread that has taken old pages, outside any slow path. May sleep for some milliseconds.
 */
void pacer_charge(size_t bytes);

/* Only the sleep, for young pages: once what is promoted from them has far outrun a cycle. */
void pacer_hold_back(size_t bytes);

/* The rest is for the collector. */

/* Counts room in the old generation that promotion has taken. */
void pacer_count(size_t bytes);

/* All that has been counted or charged. */
size_t old_growth(void);

/* With `reluctant`, only once the heap is at its goal rather than on the way there. */
bool pacer_wants_cycle(bool reluctant);

void pacer_cycle_begins(void);
void pacer_marking_started(void);

/* Sets the next goal from the live bytes. */
void pacer_marking_ended(void);
void pacer_cycle_ends(bool succeeded);
void pacer_reset_in_child(void);

bool pacer_is_in_cycle(void);

/* Whether threads had to wait for a good part of the latest cycle. */
bool pacer_was_outrun(void);

/* What the program is expected to allocate before the next cycle ends. */
size_t bytes_until_goal(void);
