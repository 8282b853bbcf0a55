/* How long memory must be idle before it is sent away, given how much of it has been coming back.
 */
#pragma once

#include "base/duration.h"

/* `returned_share` is the bytes that came back in a window as long as the `current` threshold, over
 * the cold bytes. The result holds that near 1%, and is from 1 to 256 times the `least`. */
struct duration next_idle_threshold(struct duration current, struct duration least,
                                    double returned_share);
