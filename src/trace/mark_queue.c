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
    if (!packet) {
        queue->is_spoiled = true;
        return NULL;
    }
    packet->count = 0;
    packet->label = (struct packet_label){.root = ANY_NODE, .list = ANY_NODE};
    return packet;
}

static void note_stock(struct mark_queue *queue, struct node list)
{
    const uint32_t others = queue->stocked.bits & ~only_node(list).bits;
    __atomic_store_n(&queue->stocked.bits,
                     others | (queue->with_work[list.index] ? only_node(list).bits : 0),
                     __ATOMIC_RELAXED);
}

void packet_submit(struct mark_queue *queue, struct packet *packet)
{
    if (!packet)
        return;
    lock_queue(queue);
    push(packet->count > 0 ? &queue->with_work[packet->label.list.index] : &queue->unused, packet);
    note_stock(queue, packet->label.list);
    lock_release(&queue->lock);
}

static struct node choose_list(struct node_set lists, struct node own)
{
    if (!lists.bits || node_set_has(lists, own))
        return own;
    return (struct node){(uint8_t)highest_bit(lists.bits)};
}

struct packet *packet_claim(struct mark_queue *queue, struct node_set reach, struct node own)
{
    if (!mark_queue_has_work(queue, reach))
        return NULL;
    lock_queue(queue);
    const struct node list = choose_list((struct node_set){queue->stocked.bits & reach.bits}, own);
    struct packet *const packet = pop(&queue->with_work[list.index]);
    note_stock(queue, list);
    lock_release(&queue->lock);
    return packet;
}

bool mark_queue_has_work(const struct mark_queue *queue, struct node_set reach)
{
    return peek(queue->stocked.bits) & reach.bits;
}

bool mark_queue_is_spoiled(const struct mark_queue *queue)
{
    return queue->is_spoiled;
}

/* Once the count is full it stays so: a marker that left it then would wait for those that are
 * gone. */
bool mark_queue_await_work(const struct mark_queue *queue, struct crew *crew)
{
    for (size_t idle = ++crew->idle; idle < crew->size; idle = crew->idle) {
        if (!mark_queue_has_work(queue, crew->reach))
            thread_nap(IDLE_NAP);
        else if (atomic_compare_exchange_weak(&crew->idle, &idle, idle - 1))
            return true;
    }
    return false;
}

void mark_queue_reset(struct mark_queue *queue)
{
    lock_queue(queue);
    for (size_t list = 0; list < COUNT_OF(queue->with_work); list++) {
        while (queue->with_work[list])
            push(&queue->unused, pop(&queue->with_work[list]));
        note_stock(queue, (struct node){(uint8_t)list});
    }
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
