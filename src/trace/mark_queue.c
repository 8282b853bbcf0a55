#include "trace/mark_queue.h"

#include "base/atomic.h"
#include "os/thread.h"
#include "os/vm.h"

enum {
    BLOCK_PACKETS = 255
};

struct packet_block {
    struct packet_block *next;
    size_t used;
    struct packet packets[BLOCK_PACKETS];
};

#define BLOCK_SIZE align_up(sizeof(struct packet_block), vm_page_size())
#define IDLE_NAP ((struct duration){20000})

/* A snapshot's threads share one record of the locks held, so their order cannot be checked. */
static void lock_queue(struct mark_queue *queue)
{
    lock_acquire_from_anywhere(&queue->lock);
}

static struct packet *pop(struct packet **list)
{
    struct packet *const packet = *list;
    if (packet)
        *list = packet->next;
    return packet;
}

static void push(struct packet **list, struct packet *packet)
{
    packet->next = *list;
    *list = packet;
}

static struct packet *carve(struct mark_queue *queue)
{
    if (queue->packet_limit && queue->packet_count >= queue->packet_limit)
        return NULL;
    if (!queue->blocks || queue->blocks->used == BLOCK_PACKETS) {
        struct packet_block *const block = vm_map(BLOCK_SIZE, 0);
        if (!block)
            return NULL;
        block->next = queue->blocks;
        queue->blocks = block;
    }
    queue->packet_count++;
    return &queue->blocks->packets[queue->blocks->used++];
}

struct packet *packet_new(struct mark_queue *queue)
{
    lock_queue(queue);
    struct packet *const packet = queue->unused ? pop(&queue->unused) : carve(queue);
    lock_release(&queue->lock);
    if (packet)
        packet->count = 0;
    else
        queue->is_spoiled = true;
    return packet;
}

void packet_submit(struct mark_queue *queue, struct packet *packet)
{
    if (!packet)
        return;
    lock_queue(queue);
    push(packet->count > 0 ? &queue->with_work : &queue->unused, packet);
    lock_release(&queue->lock);
}

struct packet *packet_claim(struct mark_queue *queue)
{
    if (mark_queue_is_empty(queue))
        return NULL;
    lock_queue(queue);
    struct packet *const packet = pop(&queue->with_work);
    lock_release(&queue->lock);
    return packet;
}

bool mark_queue_is_empty(const struct mark_queue *queue)
{
    return !peek(queue->with_work);
}

bool mark_queue_is_spoiled(const struct mark_queue *queue)
{
    return queue->is_spoiled;
}

/* Once the count is full it stays so: a marker that left it then would wait for those that are
 * gone. */
bool mark_queue_await_work(struct mark_queue *queue, size_t markers)
{
    for (size_t idle = ++queue->idle_markers; idle < markers; idle = queue->idle_markers) {
        if (mark_queue_is_empty(queue))
            thread_nap(IDLE_NAP);
        else if (atomic_compare_exchange_weak(&queue->idle_markers, &idle, idle - 1))
            return true;
    }
    return false;
}

void mark_queue_reset(struct mark_queue *queue)
{
    lock_queue(queue);
    while (queue->with_work)
        push(&queue->unused, pop(&queue->with_work));
    lock_release(&queue->lock);
    queue->is_spoiled = false;
}

void mark_queue_shrink(struct mark_queue *queue)
{
    lock_queue(queue);
    while (queue->blocks && queue->blocks->next) {
        struct packet_block *const block = queue->blocks;
        queue->blocks = block->next;
        vm_unmap(range_at(block, BLOCK_SIZE));
    }
    if (queue->blocks)
        queue->blocks->used = 0;
    queue->packet_count = 0;
    queue->unused = NULL;
    lock_release(&queue->lock);
}
