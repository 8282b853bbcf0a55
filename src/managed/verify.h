/* Checks the invariants that docs/collector.md names, and aborts with the name of one that fails.
 * Both are called in every pause, and do nothing without the option `verify`. */
#pragma once

struct stopped_world;

void verify_before_pause_work(void);
void verify_after_pause_work(const struct stopped_world *world);
