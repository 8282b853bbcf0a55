/* The sampled small blocks that are still live. */
#pragma once

#include "malloc/call_tree.h"
#include "malloc/sites.h"
#include "malloc/slab.h"

struct sample {
    const void *block;
    size_t weight; /* the bytes of blocks that it stands for; 0 if the record is not in use */
    struct site_id site;
    struct pool_id pool;
    struct node_id node;
    uint16_t next; /* in its hash chain, or among the unused records */
};

void sample_allocation(const void *block, size_t weight, struct caller caller);

/* For a block that may be a sample, before it is freed. */
void sample_release(const void *block);

/* Records that were ever used. They can be read with no lock, as statistics. */
size_t sample_record_count(void);
const struct sample *sample_record(size_t index);

/* Call after a dlclose: another library may come to the same addresses. */
void samples_notice_unloads(void);

void samples_lock(void);
void samples_unlock(void);
void samples_across_fork(enum fork_stage stage);
