/* With verify=1, checks the invariants of docs/collector.md, and aborts with the name of the first
 * that fails. For pauses. */
#pragma once

struct stopped_world;

void verify_after_pause_work(const struct stopped_world *world);

/* Around whatever may move objects. The first notes what raw pointers hold. */
void verify_note_held(const struct stopped_world *world);
void verify_held_stayed(void);
