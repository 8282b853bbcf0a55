/* The marking work that is left, in packets that threads exchange. Each heap has a queue. */
#pragma once

#include "base/lock.h"
#include "base/range.h"

/* Two words, whose meaning is the marker's. */
struct mark_task {
    union {
        struct {
            void *slot;
            uintptr_t word;
        };
        struct range words;
    };
};

enum {
    PACKET_TASKS = 255
};

struct packet {
    struct packet *next;
    size_t count;
    struct mark_task tasks[PACKET_TASKS];
};

struct mark_queue {
    struct lock lock;
    size_t packet_limit; /* 0 for as many as there is memory for */
    size_t packet_count;
    struct packet_block *blocks;
    struct packet *unused;
    struct packet *with_work;
    _Atomic bool is_spoiled;
    _Atomic size_t idle_markers; /* that have run out of work, and would like some */
};

#define MARK_QUEUE_INITIALIZER                   \
    {                                            \
        .lock = LOCK_INITIALIZER(LOCK_MARK_WORK) \
    }

/* An empty packet. If there is no room for one, returns NULL and spoils the queue. */
struct packet *packet_new(struct mark_queue *queue);

/* Gives up a packet, with or without work in it. Takes NULL too. */
void packet_submit(struct mark_queue *queue, struct packet *packet);

/* A packet with work, or NULL. */
struct packet *packet_claim(struct mark_queue *queue);

/* Adds a task to `*packet`, which may be NULL and is replaced when full. */
static inline void packet_add(struct mark_queue *queue, struct packet **packet,
                              struct mark_task task)
{
    if (unlikely(!*packet || (*packet)->count == PACKET_TASKS)) {
        packet_submit(queue, *packet);
        *packet = packet_new(queue);
    }
    if (likely(*packet))
        (*packet)->tasks[(*packet)->count++] = task;
}

bool mark_queue_is_empty(const struct mark_queue *queue);

/* Whether work has been lost since the queue was reset. Nothing may then be freed. */
bool mark_queue_is_spoiled(const struct mark_queue *queue);

/* For each of `markers` threads, when it has drained its stack. Returns true when there may be more
 * work, and false once all are idle at the same moment. `idle_markers` must start at 0. */
bool mark_queue_await_work(struct mark_queue *queue, size_t markers);

/* Drops all work. */
void mark_queue_reset(struct mark_queue *queue);

/* Gives most of the memory of unused packets back. Call when no thread holds one. */
void mark_queue_shrink(struct mark_queue *queue);
