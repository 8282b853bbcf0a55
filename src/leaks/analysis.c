#include "leaks/analysis.h"

#include "base/settings.h"
#include "leaks/doom.h"
#include "leaks/lost_blocks.h"
#include "leaks/snapshot_memory.h"
#include "leaks/tally.h"
#include "malloc/census.h"
#include "malloc/free_tag.h"
#include "malloc/tracking.h"
#include "os/process.h"
#include "os/snapshot_process.h"
#include "os/tasks.h"
#include "trace/workers.h"

#include <string.h>

/* 16 MiB; or under stress so few that they overflow. */
enum {
    PACKET_LIMIT = 4096,
    STRESSED_PACKET_LIMIT = 8,
};

static void remove_if_free(uintptr_t address, bool certain, void *set)
{
    const struct block block = block_in(&tracts, address);
    if (certain && block.tract)
        block_set_remove(*(struct block_set *)set, block);
}

static void hold_if_in_doubt(uintptr_t address, bool certain, void *tracer)
{
    if (!certain)
        tracer_add_pointer(address, tracer);
}

static struct block_set live_blocks(void)
{
    struct block_set live = block_set_of_taken();
    visit_binned_blocks(remove_if_free, &live);
    return live;
}

/* A thread that was freeing it has vanished in a fork. */
static void remove_if_tagged(struct block block, void *set)
{
    if (!is_large(block.tract) && is_tagged_free((const void *)block_range(block).start))
        block_set_remove(*(struct block_set *)set, block);
}

/* Free blocks count as marked from the start, so they hold nothing. */
static struct block_set mark(struct block_set live, const struct analysis *analysis,
                             struct verdict_summary *summary)
{
    const struct moment start = clock_now();
    struct tracer tracer = tracer_new(block_set_complement(live));
    visit_binned_blocks(hold_if_in_doubt, &tracer);
    add_program_roots(&tracer, &analysis->roots);
    summary->markers = tracer_finish(&tracer, analysis->threads);
    tracer_release(&tracer);
    summary->marking = time_between(start, clock_now());
    return tracer.marks;
}

struct tallies {
    struct tally reachable;
    struct tally direct;
    struct tally indirect;
    struct tally doomed;
};

static void answer_sites(const struct tallies *tallies, size_t count)
{
    struct leak_figures *const sites = snapshot_allocate(count * sizeof *sites);
    for (size_t i = 0; i < count; i++)
        sites[i] = (struct leak_figures){
            .reachable_bytes = tallies->reachable.by_site[i].bytes,
            .direct = tallies->direct.by_site[i],
            .indirect = tallies->indirect.by_site[i],
            .doomed_bytes = tallies->doomed.by_site[i].bytes,
        };
    snapshot_answer(sites, count * sizeof *sites);
}

static void count_reclaimable(struct block_set reclaimable, struct verdict_summary *summary)
{
    FOR_EACH_TRACT (tract) {
        const size_t blocks = block_set_count_in(reclaimable, tract);
        summary->tract_count += blocks > 0;
        summary->reclaimable_bytes += blocks * tract->block_size;
    }
}

static void answer_tracts(const struct doom *doom)
{
    FOR_EACH_TRACT (tract) {
        if (block_set_count_in(doom->reclaimable, tract) == 0)
            continue;
        struct tract_verdict verdict = {tract->start, .is_large = is_large(tract)};
        const size_t size = tract_words(tract) * sizeof(uint64_t);
        memcpy(verdict.lost.words, &doom->reclaimable.words[tract->first_word], size);
        memcpy(verdict.doomed.words, &doom->doomed.words[tract->first_word], size);
        snapshot_answer(&verdict, sizeof verdict);
    }
}

static void answer(struct block_set reachable, struct block_set lost,
                   const struct analysis *analysis, struct verdict_summary *summary)
{
    const struct block_set direct = directly_lost(lost);
    const struct doom doom = analysis->dooms
                                 ? doom_among(lost, analysis->threads)
                                 : (struct doom){block_set_new(), .doomed = block_set_new()};
    const struct tallies tallies = {tally_of(reachable), tally_of(direct),
                                    tally_of(block_set_difference(lost, direct)),
                                    tally_of(doom.doomed)};
    struct array links = ARRAY_OF(struct leak_link);
    if (tracking.is_exact && tallies.indirect.total.blocks > 0)
        link_indirect_blocks(lost, direct, &links);

    summary->total = (struct leak_figures){tallies.reachable.total.bytes, tallies.direct.total,
                                           tallies.indirect.total, tallies.doomed.total.bytes};
    summary->mark_overflows = tracing_overflows();
    summary->has_unmatched_name = doom.has_unmatched_name;
    summary->site_count = site_count();
    summary->link_count = links.count;
    count_reclaimable(doom.reclaimable, summary);

    snapshot_answer(summary, sizeof *summary);
    answer_sites(&tallies, summary->site_count);
    snapshot_answer(links.elements, links.count * links.element_size);
    answer_tracts(&doom);
}

void analyse_snapshot(void *context)
{
    struct analysis *const analysis = context;
    snapshot_memory_drop(analysis->roots.capture);
    snapshot_answer(&(greeting){0}, sizeof(greeting));

    struct array mappings = ARRAY_OF(struct mapping);
    analysis->roots.mappings = &mappings;
    int error = snapshot_memory_prepare(analysis->roots.capture, &mappings);
    if (error || (error = tasks_open()))
        snapshot_fail(error);
    page_table_open();
    workers_reset_in_child();
    tracts_build();
    doom_start(&mappings);
    tracing_start(settings.stress ? STRESSED_PACKET_LIMIT : PACKET_LIMIT);

    struct verdict_summary summary = {0};
    const struct block_set live = live_blocks();
    struct block_set lost = block_set_difference(live, mark(live, analysis, &summary));
    const struct block_set reachable = block_set_difference(live, lost);
    block_set_visit(lost, remove_if_tagged, &lost);
    answer(reachable, lost, analysis, &summary);
}
