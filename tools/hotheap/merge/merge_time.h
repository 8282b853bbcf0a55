/* Puts several reports on one clock, so that their figures over time can be added up. */
#pragma once

#include <jansson.h>

/* Makes all times count from the earliest start, and gives all timelines and histories the same
 * moments. If some have a peak, the others get their latest figures for one. */
void align_times(const json_t *reports);
