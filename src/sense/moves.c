#include "sense/moves.h"

#include "os/numa.h"
#include "os/process.h"
#include "pages/mappings.h"
#include "policy/migration.h"

/* How far moves may run ahead of the budget, which spares the thread a sleep after each. */
#define CREDIT milliseconds(50)

enum {
    BATCHES_PER_SPAN = SEGMENT_SIZE / (4 * KIB) / PAGES_PER_BATCH
};

static struct moment paid_until;

bool moves_are_affordable(void)
{
    return has_come(paid_until, moment_after(clock_now(), CREDIT));
}

struct moment moves_resume_at(void)
{
    return paid_until;
}

/* Leaves those pages in the batch that should move. */
static void choose_pages(struct page_batch *batch, struct range range, struct move move)
{
    batch->count = 0;
    for (uintptr_t at = range.start; at < range.end && batch->count < PAGES_PER_BATCH;
         at += vm_page_size())
        batch->pages[batch->count++] = (void *)at;
    const size_t located = batch->count > 0 && numa_locate(batch) ? batch->count : 0;

    batch->count = 0;
    for (size_t i = 0; i < located; i++) {
        struct node node = ANY_NODE;
        numa_find(batch->ids[i], &node);
        if (batch->ids[i] >= 0 && node_set_has(move.from, node) && !same_node(node, move.to))
            batch->pages[batch->count++] = batch->pages[i];
    }
}

/* The mark comes first, so that whoever frees the memory meanwhile waits for the move. */
static void send(struct page_batch *batch, const struct span *span, struct node to,
                 struct move_result *result)
{
    span_mark_strayed(span);
    numa_move(batch, to);
    for (size_t i = 0; i < batch->count; i++)
        *(batch->ids[i] == numa_id(to) ? &result->moved_bytes : &result->failed_bytes) +=
            vm_page_size();
}

/* A huge page moves whole, so all pages are chosen before the first goes. */
struct move_result move_span(const struct span *span, struct move move)
{
    static struct page_batch batches[BATCHES_PER_SPAN];
    const struct duration cpu_before = clock_thread_cpu();
    const size_t batch_bytes = PAGES_PER_BATCH * vm_page_size();
    struct move_result result = {0};
    mappings_lock();
    if (span_is_current(span)) {
        for (size_t i = 0; i < BATCHES_PER_SPAN; i++)
            choose_pages(&batches[i],
                         (struct range){span->range.start + i * batch_bytes, span->range.end},
                         move);
        for (size_t i = 0; i < BATCHES_PER_SPAN; i++)
            if (batches[i].count > 0)
                send(&batches[i], span, move.to, &result);
    }
    mappings_unlock();

    migrations_add(move.kind, result.moved_bytes);
    migrations_add(MIGRATION_FAILED, result.failed_bytes);
    const struct duration cpu = {clock_thread_cpu().ns - cpu_before.ns};
    const struct moment now = clock_now();
    paid_until = moment_after(has_come(paid_until, now) ? now : paid_until,
                              time_owed_for_move(result.moved_bytes, cpu));
    return result;
}

struct stage {
    struct tour *tour;
    void (*visit)(const struct span *span);
    bool is_cut_short;
};

static void visit_if_affordable(const struct span *span, void *context)
{
    struct stage *const stage = context;
    if (stage->is_cut_short || span->range.end <= stage->tour->cursor)
        return;
    stage->is_cut_short = !moves_are_affordable();
    if (stage->is_cut_short)
        return;
    stage->visit(span);
    stage->tour->cursor = span->range.end;
}

void tour_go_on(struct tour *tour, void (*visit)(const struct span *span))
{
    struct stage stage = {tour, visit, false};
    while (tour->is_on && !stage.is_cut_short) {
        tour->segment = page_map_next_segment(tour->segment);
        tour->is_on = tour->segment != 0;
        if (tour->is_on)
            visit_spans_starting_in(tour->segment, visit_if_affordable, &stage);
        tour->segment += stage.is_cut_short ? 0 : SEGMENT_SIZE;
    }
}
