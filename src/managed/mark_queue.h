/* The marking work that is left, in packets that threads exchange. */
#pragma once

#include "base/lock.h"

#include <hotheap.h>

/* With both: a slot and the word that it held. With no slot: an object, coloured good if it is in
 * use. With no word: the next element of a large object that is being scanned in slices. */
struct mark_task {
    hh_ref *slot;
    uintptr_t word;
};

enum {
    PACKET_TASKS = 255
};

struct packet {
    struct packet *next;
    size_t count;
    struct mark_task tasks[PACKET_TASKS];
};

/* An empty packet. If there is no memory for one, returns NULL and spoils the marking. */
struct packet *packet_new(void);

/* Gives up a packet, with or without work in it. Takes NULL too. */
void packet_submit(struct packet *packet);

/* A packet with work, or NULL. */
struct packet *packet_claim(void);

bool mark_queue_is_empty(void);

/* Whether work has been lost since the queue was reset. Nothing may then be freed. */
bool mark_queue_is_spoiled(void);

/* Drops all work. */
void mark_queue_reset(void);

/* Gives most of the memory of unused packets back. Call when no thread holds one. */
void mark_queue_shrink(void);

/* Adds a task to `*packet`, which may be NULL and is replaced when full. */
static inline void packet_add(struct packet **packet, struct mark_task task)
{
    if (unlikely(!*packet || (*packet)->count == PACKET_TASKS)) {
        packet_submit(*packet);
        *packet = packet_new();
    }
    if (likely(*packet))
        (*packet)->tasks[(*packet)->count++] = task;
}

void mark_queue_across_fork(enum fork_stage stage);
