/* The machine's NUMA nodes, as far as this process may use them. Until numa_discover has found
 * several there is one, and nothing else here makes a system call. Nothing changes errno. */
#pragma once

#include "base/atomic.h"
#include "base/node.h"
#include "base/range.h"

#include <sched.h>

/* The nodes whose memory the process may use. The first `homes` are those that threads allocate on;
 * the others have no processors. With numa=off or a memory policy there is one home. Written once.
 */
extern HIDDEN struct node_counts {
    _Atomic uint8_t all;
    _Atomic uint8_t homes;
} node_counts;

static inline size_t numa_node_count(void)
{
    return load_acquire(&node_counts.all); /* pairs with numa_discover */
}

static inline size_t numa_home_count(void)
{
    return load_acquire(&node_counts.homes); /* pairs with numa_discover */
}

/* Reads one file, and loads libnuma only if that names several nodes. For constructors: anywhere
 * else the loader's lock could be held by a thread that waits for the caller. Only the first call
 * does anything. */
void numa_discover(void);

/* Whether memory may still be bound to the homes. The program may since have set a memory policy,
 * a filter or the option. */
bool numa_may_bind(void);

/* The home nearest to the processor that runs the caller. Makes no system call. */
struct node numa_current_home(void);

/* Those of the processors that have this home. */
cpu_set_t numa_processors_of(struct node home, const cpu_set_t *among);

/* Between the kernel's numbers and ours. A node with processors and no usable memory has a home but
 * is not found. */
int numa_id(struct node node);
bool numa_find(int id, struct node *node);
struct node numa_home_of(int id);
struct node numa_nearest(int id); /* the node itself if it is found, or else its home */
bool numa_has_processors(struct node node);

/* The node that cold_pages=node:N or cold_storage=node:N names. Leaves a note if it is unusable. */
bool numa_find_tier(int id, struct node *node);

/* The rest return false if the kernel refuses, and leave a note. */

/* Pages of the range that are faulted in from now on come from `node` unless it is full. Ranges
 * with different nodes are different mappings. */
bool numa_prefer(struct range range, struct node node);

/* A page of a batch, and the kernel's number for its node, or minus an errno. */
enum {
    PAGES_PER_BATCH = 256
};
struct page_batch {
    size_t count;
    void *pages[PAGES_PER_BATCH];
    int ids[PAGES_PER_BATCH];
};

/* Both fill in `ids` with where the pages are afterwards. Neither touches them. */
bool numa_locate(struct page_batch *batch);
bool numa_move(struct page_batch *batch, struct node node);
