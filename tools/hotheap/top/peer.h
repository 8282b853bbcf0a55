/* A running process, and the reader's side of base/mailbox.h. Nothing here waits. */
#pragma once

#include "base/duration.h"

#include <jansson.h>
#include <stdint.h>
#include <sys/types.h>

struct peer {
    pid_t id;
    int folder;  /* its /proc/PID */
    int mailbox; /* -1 until one is found */
    char mailbox_path[64];
    uint64_t awaited;           /* the first answer that is new enough; 0 with no request open */
    struct moment silent_since; /* zero while it runs and has a mailbox */
    char root[32];
    struct resolver *resolver;
    char *problem; /* ends a sentence about the process */
};

enum reply {
    REPLY_PENDING,
    REPLY_READY,
    REPLY_FAILED, /* a later poll may still succeed */
};

/* How often to call peer_poll while a request is open. */
enum {
    POLL_MILLISECONDS = 20
};

/* Returns false after a message. `debug_folder` may be NULL. The peer must stay where it is. */
bool peer_open(struct peer *peer, pid_t id, const char *debug_folder);
void peer_close(struct peer *peer);

/* Asks for a report, unless a request is open, and looks for the answer. With REPLY_READY the
 * caller owns `*report`, which is resolved. A failure sets `problem`. */
enum reply peer_poll(struct peer *peer, json_t **report);

struct moment time_now(void);
