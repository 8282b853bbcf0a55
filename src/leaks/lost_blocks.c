#include "leaks/lost_blocks.h"

#include "leaks/tracer.h"
#include "leaks/verdict.h"
#include "os/snapshot_process.h"
#include "trace/table.h"

struct election {
    struct tracer tracer;
    struct block_set leaders;
    struct block current;
};

static void demote(struct block block, bool is_new, void *context)
{
    const struct election *const election = context;
    if (!is_new && block_set_has(election->leaders, block) &&
        (block.tract != election->current.tract || block.index != election->current.index))
        block_set_remove(election->leaders, block);
}

static void lead_if_unseen(struct block block, void *context)
{
    struct election *const election = context;
    if (block_set_has(election->tracer.marks, block))
        return;
    election->current = block;
    block_set_add(election->leaders, block, false);
    tracer_add_block(block, &election->tracer);
    tracer_finish(&election->tracer, 1);
}

/* As in valgrind: each block that has not been seen leads all that it reaches, and stays a leader
 * unless a later one reaches it. */
struct block_set directly_lost(struct block_set lost)
{
    struct election election = {tracer_new(block_set_complement(lost)), .leaders = block_set_new()};
    election.tracer.observe = demote;
    election.tracer.context = &election;
    block_set_visit(lost, lead_if_unseen, &election);
    tracer_release(&election.tracer);
    return election.leaders;
}

struct link_entry {
    uintptr_t key;
    struct leak_link link;
};

struct linking {
    struct tracer tracer;
    struct block_set direct;
    struct site_id holder;
    struct table entries;
};

static void link_to_holder(struct block block, bool is_new, void *context)
{
    struct linking *const linking = context;
    if (!is_new || block_set_has(linking->direct, block))
        return;
    const struct site_id site = site_of_block(block);
    const uintptr_t key = (uintptr_t)site.index * SITE_LIMIT + linking->holder.index + 1;
    struct link_entry *const entry = snapshot_needs(table_add(&linking->entries, key));
    entry->link.site = site;
    entry->link.holder = linking->holder;
    entry->link.amount.bytes += block.tract->block_size;
    entry->link.amount.blocks++;
}

static void link_from(struct block block, void *context)
{
    struct linking *const linking = context;
    linking->holder = site_of_block(block);
    tracer_add_block(block, &linking->tracer);
    tracer_finish(&linking->tracer, 1);
}

void link_indirect_blocks(struct block_set lost, struct block_set direct, struct array *links)
{
    struct linking linking = {tracer_new(block_set_complement(lost)), direct,
                              .entries = TABLE_OF(struct link_entry)};
    linking.tracer.observe = link_to_holder;
    linking.tracer.context = &linking;
    block_set_visit(direct, link_from, &linking);
    tracer_release(&linking.tracer);
    for (const struct link_entry *entry = NULL;
         links->count < LINK_LIMIT && (entry = table_next(&linking.entries, entry));)
        snapshot_needs(array_add(links, &entry->link));
}
