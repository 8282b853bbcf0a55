#include "profile/accesses.h"

#include "os/numa.h"
#include "profile/following.h"
#include "profile/layout.h"
#include "profile/touches.h"
#include "profile/trails.h"

#include <string.h>

static size_t counts[MAX_NODES][MAX_NODES];

size_t access_count(struct node thread, struct node memory)
{
    return counts[thread.index][memory.index];
}

static void add(const struct fault *fault, struct node memory)
{
    const struct node thread = numa_nearest(fault->node);
    const struct span tripwire = span_of_label(fault->label);
    struct touches *const touches = touches_of(tripwire.group);
    const bool is_remote = !same_node(thread, memory);
    counts[thread.index][memory.index]++;
    if (touches) {
        touches->remoteness.samples++;
        touches->remoteness.remote += is_remote;
    }
    following_add_vote(&tripwire, thread, is_remote);
}

/* A trail's many faults would outweigh the rest. Without those there is one for each tripwire. */
void accesses_add(size_t first, size_t end)
{
    _Static_assert((int)TRIPWIRE_LIMIT <= PAGES_PER_BATCH, "one batch holds them all");
    static struct page_batch batch;
    static const struct fault *faults[PAGES_PER_BATCH];
    if (numa_node_count() == 1)
        return;
    batch.count = 0;
    for (size_t i = first; i < end; i++) {
        if (is_on_trail(fault_at(i)->address))
            continue;
        faults[batch.count] = fault_at(i);
        batch.pages[batch.count++] = (void *)fault_at(i)->address;
    }
    if (batch.count == 0 || !numa_locate(&batch))
        return;
    for (size_t i = 0; i < batch.count; i++) {
        struct node memory;
        if (numa_find(batch.ids[i], &memory))
            add(faults[i], memory);
    }
}

void accesses_forget(void)
{
    memset(counts, 0, sizeof counts);
}
