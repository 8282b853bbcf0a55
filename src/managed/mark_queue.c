#include "managed/mark_queue.h"

#include "base/atomic.h"
#include "os/vm.h"

enum {
    BLOCK_PACKETS = 255
};

struct block {
    struct block *next;
    size_t used;
    struct packet packets[BLOCK_PACKETS];
};

#define BLOCK_SIZE align_up(sizeof(struct block), vm_page_size())

static struct lock lock = LOCK_INITIALIZER(LOCK_MARK_WORK);
static struct block *blocks;
static struct packet *unused;
static struct packet *with_work;
static _Atomic bool is_spoiled;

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

static struct packet *carve(void)
{
    if (!blocks || blocks->used == BLOCK_PACKETS) {
        struct block *const block = vm_map(BLOCK_SIZE, 0);
        if (!block)
            return NULL;
        block->next = blocks;
        blocks = block;
    }
    return &blocks->packets[blocks->used++];
}

struct packet *packet_new(void)
{
    lock_acquire(&lock);
    struct packet *const packet = unused ? pop(&unused) : carve();
    lock_release(&lock);
    if (packet)
        packet->count = 0;
    else
        is_spoiled = true;
    return packet;
}

void packet_submit(struct packet *packet)
{
    if (!packet)
        return;
    lock_acquire(&lock);
    push(packet->count > 0 ? &with_work : &unused, packet);
    lock_release(&lock);
}

struct packet *packet_claim(void)
{
    if (mark_queue_is_empty())
        return NULL;
    lock_acquire(&lock);
    struct packet *const packet = pop(&with_work);
    lock_release(&lock);
    return packet;
}

bool mark_queue_is_empty(void)
{
    return !peek(with_work);
}

bool mark_queue_is_spoiled(void)
{
    return is_spoiled;
}

void mark_queue_reset(void)
{
    lock_acquire(&lock);
    while (with_work)
        push(&unused, pop(&with_work));
    lock_release(&lock);
    is_spoiled = false;
}

void mark_queue_shrink(void)
{
    lock_acquire(&lock);
    while (blocks && blocks->next) {
        struct block *const block = blocks;
        blocks = block->next;
        vm_unmap(range_at(block, BLOCK_SIZE));
    }
    if (blocks)
        blocks->used = 0;
    unused = NULL;
    lock_release(&lock);
}

void mark_queue_across_fork(enum fork_stage stage)
{
    lock_across_fork(&lock, stage);
}
