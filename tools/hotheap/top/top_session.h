/* `hotheap top` on a terminal: takes keys and reports until the user quits. */
#pragma once

#include "top/peer.h"

/* Takes over `first`, the process's latest report. Returns false after a message. */
bool top_watch(struct peer *peer, json_t *first, struct duration interval);

/* Returns false after a message. */
bool top_save(const json_t *report, const char *path);
