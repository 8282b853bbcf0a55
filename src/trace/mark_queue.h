/* The marking work that is left, in packets that threads exchange. Each heap has a queue. */
#pragma once

#include "base/lock.h"
#include "base/range.h"
#include "trace/team.h"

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
    PACKET_TASKS = 254
};

/* A new packet's nodes are ANY_NODE. */
struct packet_label {
    struct node root; /* of the sub-graphs that its tasks belong to */
    struct node list; /* that it waits on */
    uint8_t giver;    /* a worker */
    uint32_t round;   /* of that worker's team; 0 if none gave it */
};

struct packet {
    _Alignas(32) struct packet *next;
    size_t count;
    struct packet_label label;
    struct mark_task tasks[PACKET_TASKS];
};

struct mark_queue {
    struct lock lock;
    size_t packet_limit; /* 0 for as many as there is memory for */
    size_t packet_count;
    struct packet_block *blocks;
    struct packet *unused;
    struct packet *with_work[MAX_NODES + 1]; /* a list for each node, and one for ANY_NODE */
    struct node_set stocked;                 /* the lists that are not empty */
    _Atomic bool is_spoiled;
};

#define MARK_QUEUE_INITIALIZER                   \
    {                                            \
        .lock = LOCK_INITIALIZER(LOCK_MARK_WORK) \
    }

/* An empty packet. If there is no room for one, returns NULL and spoils the queue. */
struct packet *packet_new(struct mark_queue *queue);

/* Gives up a packet, with or without work in it. Takes NULL too. */
void packet_submit(struct mark_queue *queue, struct packet *packet);

/* A packet with work from a list within reach, which includes `own`, or NULL. The claimer's own
 * list comes first, and then that of ANY_NODE. */
struct packet *packet_claim(struct mark_queue *queue, struct node_set reach, struct node own);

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

bool mark_queue_has_work(const struct mark_queue *queue, struct node_set reach);

/* Whether work has been lost since the queue was reset. Nothing may then be freed. */
bool mark_queue_is_spoiled(const struct mark_queue *queue);

/* For each worker of a crew, when it has drained its stack. Returns true when there may be more
 * work, and false once all are idle at the same moment. */
bool mark_queue_await_work(const struct mark_queue *queue, struct crew *crew);

/* Drops all work. */
void mark_queue_reset(struct mark_queue *queue);

/* Gives most of the memory of unused packets back. Call when no thread holds one. */
void mark_queue_shrink(struct mark_queue *queue);
