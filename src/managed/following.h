/* Has objects follow the threads that use them from node to node. For the collector's thread. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

/* After a trace: moves the large objects whose users have changed, and returns whether small ones
 * need a relocation of the pages that may leave their nodes. */
bool follow_users(struct moment now);

/* Whether the program may still be fetching its objects in such a relocation. */
bool is_following(struct moment now);
