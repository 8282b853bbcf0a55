/* Runs the sensor's windows: choose probes, arm them, wait, read them, and act on the verdicts.
 * Only the background thread calls this, except for the statistics. */
#pragma once

#include "base/options.h"
#include "sense/probes.h"

struct sensor_statistics {
    size_t windows;
    size_t probes;
    struct duration latest_window;
};

struct sensor_statistics sensor_statistics(void);

/* Ends the current window, if one is open, and opens the next. Returns when to call again. */
struct moment sensor_turn_window(const struct options *options);

/* Under sensor=mprotect: the current window's probes, whether or not they could be armed; or
 * new ones if the heap has outgrown those, as a young process's does. */
const struct probe_set *sensor_probes(void);
bool sensor_probes_are_outgrown(void);

/* The child of a fork uses its memory in its own way. */
void sensor_reset_in_child(void);
