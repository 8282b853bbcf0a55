#include "leaks/collection.h"

#include "base/notes.h"
#include "leaks/analysis.h"
#include "leaks/array.h"
#include "leaks/findings.h"
#include "leaks/reclaim.h"
#include "malloc/tracking.h"
#include "os/process.h"
#include "os/snapshot_process.h"
#include "trace/stopped_world.h"
#include "trace/turn.h"

#include <errno.h>

#define LONGEST_GREETING milliseconds(1000)

struct attempt {
    const struct collection_order *order;
    bool surveys_in_pause;
    bool dooms;
    struct capture capture;
    struct snapshot_process snapshot;
    int error;
};

static void take_snapshot(const struct stopped_world *world, void *context)
{
    struct attempt *const attempt = context;
    struct analysis analysis = {
        .roots = {world, &attempt->capture,
                  .visit_managed_memory = attempt->order->visit_managed_memory,
                  .is_cautious = attempt->dooms, .is_forked = attempt->order->is_forked},
        .threads = attempt->order->threads,
        .dooms = attempt->dooms,
    };
    page_table_open();
    int error = attempt->surveys_in_pause ? capture_survey(&attempt->capture) : 0;
    if (!error)
        error =
            capture_pointers(&attempt->capture, world->threads ? world->threads->id : thread_id());
    if (!error)
        error = snapshot_process_start(&attempt->snapshot, analyse_snapshot, &analysis);
    if (!error && attempt->capture.drops_mappings)
        snapshot_process_await(&attempt->snapshot, LONGEST_GREETING);
    page_table_close();
    attempt->error = error;
}

static int pause_for_snapshot(struct attempt *attempt)
{
    attempt->capture = capture_new(attempt->dooms);
    attempt->error = attempt->surveys_in_pause ? 0 : capture_survey(&attempt->capture);
    if (!attempt->error) {
        attempt->error = ETIMEDOUT;
        turn_take();
        findings_add_pause(world_pause(take_snapshot, attempt).length);
        turn_end();
    }
    capture_free(&attempt->capture);
    return attempt->error;
}

static bool receive(const struct attempt *attempt, void *bytes, size_t size)
{
    return snapshot_process_read(&attempt->snapshot, bytes, size, attempt->order->should_give_up);
}

/* What does not arrive, or finds no room, stays for a later collection. */
static void take_verdicts(const struct attempt *attempt, size_t count, struct array *verdicts)
{
    struct tract_verdict verdict;
    while (verdicts->count < count && receive(attempt, &verdict, sizeof verdict) &&
           array_add(verdicts, &verdict))
        continue;
}

static bool take_answer(const struct attempt *attempt, struct answer *answer,
                        struct array *verdicts)
{
    const struct verdict_summary *const summary = &answer->summary;
    if (!receive(attempt, &(greeting){0}, sizeof(greeting)) ||
        !receive(attempt, &answer->summary, sizeof answer->summary) ||
        !receive(attempt, answer->sites, summary->site_count * sizeof *answer->sites) ||
        !receive(attempt, answer->links, summary->link_count * sizeof *answer->links))
        return false;
    take_verdicts(attempt, summary->tract_count, verdicts);
    return true;
}

/* After the snapshot has ended, or each page that this writes to would be copied for it. Returns
 * whether all was freed that the summary counts. */
static bool reclaim(const struct attempt *attempt, const struct verdict_summary *summary,
                    const struct array *verdicts)
{
    struct tract_verdict *const all = verdicts->elements;
    reclaim_forget_suspects();
    size_t done = 0;
    for (; done < verdicts->count && !attempt->order->should_give_up(); done++)
        findings.reclaimed_bytes += reclaim_tract(&all[done]);
    if (summary->has_unmatched_name)
        note_set(NOTE_UNMATCHED_NAME, 0);
    else
        note_clear(NOTE_UNMATCHED_NAME);
    return done == summary->tract_count;
}

static int try_to_collect(struct attempt *attempt)
{
    static struct answer answer;
    int error = pause_for_snapshot(attempt);
    if (error)
        return error;
    struct array verdicts = ARRAY_OF(struct tract_verdict);
    const bool has_answered = take_answer(attempt, &answer, &verdicts);
    error = snapshot_process_end(&attempt->snapshot);
    const bool is_whole =
        has_answered && (!attempt->dooms || reclaim(attempt, &answer.summary, &verdicts));
    if (is_whole)
        findings_add(&answer);
    array_free(&verdicts);
    return is_whole ? 0 : error ? error : ECANCELED;
}

int collect_blocks(const struct collection_order *order)
{
    struct attempt attempt = {order, .dooms = order->may_free && tracking.gc == GC_RECLAIM};
    if (attempt.dooms)
        reclaim_begin();
    int error = try_to_collect(&attempt);
    if (error == ESTALE) {
        attempt.surveys_in_pause = true;
        error = try_to_collect(&attempt);
    }
    if (attempt.dooms)
        reclaim_end();
    return error;
}
