/* How long memory must be idle before it is sent away, given how much of it has been coming back.
 */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

/* `returned_share` is the bytes that came back in a window as long as the `current` threshold, over
 * the cold bytes. The result holds that near 1%, and is from 1 to 256 times the `least`. */
struct duration next_idle_threshold(struct duration current, struct duration least,
                                    double returned_share);

struct cold_traffic {
    size_t heap_bytes;
    size_t frozen_bytes;
    size_t ever_frozen_bytes;
    size_t reheated_bytes; /* ever */
};

/* That feedback for cold storage. All zero to begin with. */
struct reheat_window {
    struct duration threshold;
    struct moment start;
    size_t reheated_before;
    size_t most_frozen;  /* at any look */
    double share_before; /* that came back in the window before */
    size_t ever_frozen_at_rise;
};

/* Moves the threshold if the window is over. Returns whether reheats are coming in a flood. */
bool observe_reheats(struct reheat_window *window, struct cold_traffic traffic,
                     struct duration least, struct moment now);
