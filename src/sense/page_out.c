#include "sense/page_out.h"

#include "base/notes.h"
#include "os/process.h"
#include "os/swap.h"
#include "pages/mappings.h"
#include "policy/idleness.h"
#include "policy/paging.h"
#include "sense/demotion.h"

#include <string.h>

/* The kernel compresses or writes the pages within our call, and meanwhile the program can neither
 * map, unmap nor fork. So a pass over the heap goes in small pieces and short bursts. */
#define PIECE_SIZE (256 * KIB)
#define BURST milliseconds(5)
#define REST milliseconds(15)

/* The kernel's count of swapped pages lags by a batch for each processor, so less proves nothing.
 */
#define NOTICEABLE_BYTES MIB

/* A group's latest pass. */
struct departure {
    size_t resident_bytes; /* that it found */
    unsigned round;
    bool is_in_pass;
};

static struct departure departures[GROUP_LIMIT];

static struct paging {
    struct swap_ledger ledger;
    struct swap_usage usage; /* at the latest look */
    struct duration threshold;
    struct moment period_start;
    unsigned round;
    size_t free_swap; /* after the latest pass */
    size_t evictable_bytes;

    struct moment next_burst; /* zero unless a pass is under way */
    uintptr_t cursor;
} paging;

static bool has_no_swap(void)
{
    return paging.ledger.sent == 0 && paging.evictable_bytes >= NOTICEABLE_BYTES;
}

struct page_out_statistics page_out_statistics(void)
{
    return (struct page_out_statistics){
        .idle_threshold = paging.threshold,
        .paged_out_bytes = paging.ledger.sent,
        .returned_bytes = paging.ledger.returned,
        .in_swap_bytes = paging.ledger.in_swap,
        .has_no_swap = has_no_swap(),
        .evictable_bytes = paging.evictable_bytes,
    };
}

/* Books what has left swap since the latest look. Returns false if it could not look. */
static bool look_at_swap(void)
{
    struct swap_usage now;
    const int error = read_swap_usage(&now);
    if (error) {
        note_set(NOTE_NO_PROC, error);
        return false;
    }
    ledger_note_gone(&paging.ledger, excess(paging.usage.swapped_bytes, now.swapped_bytes),
                     excess(now.faulted_bytes, paging.usage.faulted_bytes));
    paging.usage = now;
    return true;
}

static void note_while(enum note note, bool holds)
{
    if (holds)
        note_set(note, 0);
    else
        note_clear(note);
}

/* MADV_PAGEOUT succeeds whatever became of the pages, and a cgroup may deny us the swap that the
 * machine has. So this goes by the effect. */
static void explain_shortfall(void)
{
    size_t bytes = 0;
    for (struct group_id group = {0}; group.index < group_count(); group.index++) {
        const struct verdict *const verdict = verdict_of(group);
        if (verdict->demoted_bytes > 0)
            bytes += departures[group.index].resident_bytes;
    }
    paging.evictable_bytes = bytes;
    note_while(NOTE_NO_SWAP, has_no_swap());
    note_while(NOTE_SWAP_FULL, paging.ledger.sent > 0 && paging.free_swap < NOTICEABLE_BYTES &&
                                   paging.ledger.left_behind >= NOTICEABLE_BYTES);
}

static void adjust_threshold(struct moment now, struct duration cold_after)
{
    const struct duration least = least_idle_threshold(cold_after);
    if (!has_come(moment_after(paging.period_start, paging.threshold), now))
        return;
    paging.threshold =
        next_idle_threshold(paging.threshold, least, ledger_close_period(&paging.ledger));
    paging.period_start = now;
    paging.round += ledger_renew_round(&paging.ledger, demoted_bytes(),
                                       excess(free_swap_bytes(), paging.free_swap));
}

/* After a fork the verdict is stale, and the kernel would take only the pages that are no longer
 * shared: the very ones in use. */
static bool is_due(struct group_id group, struct moment now)
{
    const struct verdict *const verdict = verdict_of(group);
    return has_been_idle_for(verdict, paging.threshold, now) && !verdict->was_blind &&
           (has_outgrown_demotion(verdict) || departures[group.index].round != paging.round);
}

static void start_pass(struct moment now)
{
    paging.cursor = 0;
    for (struct group_id group = {0}; group.index < group_count(); group.index++) {
        struct departure *const departure = &departures[group.index];
        if (is_due(group, now)) {
            *departure = (struct departure){.round = paging.round, .is_in_pass = true};
            verdict_of(group)->demoted_bytes = 0;
            paging.next_burst = now;
        } else if (departure->is_in_pass) {
            departure->is_in_pass = false;
        }
    }
}

void page_out_plan(struct duration cold_after)
{
    const struct moment now = clock_now();
    if (!look_at_swap())
        return;
    adjust_threshold(now, cold_after);
    if (paging.next_burst.ns)
        return;
    explain_shortfall();
    start_pass(now);
}

/* Returns false if the piece is no longer the span's, or may not be advised. */
static bool page_out_piece(const struct span *piece)
{
    mappings_lock();
    const bool is_current = span_is_current(piece);
    const int error = is_current ? vm_page_out(piece->range) : 0;
    mappings_unlock();
    if (error)
        note_set(NOTE_ADVICE_REFUSED, error);
    return is_current && !error;
}

struct burst {
    struct moment end;
    size_t offered_bytes;
    bool was_cut_short;
};

static void page_out_span(const struct span *span, void *context)
{
    struct burst *const burst = context;
    struct departure *const departure = &departures[span->group.index];
    struct verdict *const verdict = verdict_of(span->group);
    if (burst->was_cut_short || !departure->is_in_pass || !verdict->idle_since.ns)
        return;

    struct span piece = *span;
    while (paging.cursor < span->range.end && !burst->was_cut_short) {
        piece.range.start = max_size(span->range.start, paging.cursor);
        piece.range.end = min_size(piece.range.start + PIECE_SIZE, span->range.end);
        const size_t resident_bytes = vm_resident_bytes(piece.range);
        if (page_out_piece(&piece)) {
            burst->offered_bytes += resident_bytes;
            departure->resident_bytes += resident_bytes;
        }
        /* Refused pieces count too, or a group with one locked page would go again each window. */
        if (piece.range.end == span->range.end)
            verdict->demoted_bytes += span->live_bytes;
        paging.cursor = piece.range.end;
        burst->was_cut_short = has_come(burst->end, clock_now());
    }
}

struct moment page_out_some(void)
{
    if (!paging.next_burst.ns || !has_come(paging.next_burst, clock_now()))
        return paging.next_burst;
    paging.next_burst = (struct moment){0};
    if (!look_at_swap())
        return paging.next_burst;

    const size_t swapped_before = paging.usage.swapped_bytes;
    struct burst burst = {.end = moment_after(clock_now(), BURST)};
    visit_spans(page_out_span, &burst);
    look_at_swap();
    ledger_note_sent(&paging.ledger, burst.offered_bytes,
                     excess(paging.usage.swapped_bytes, swapped_before));

    if (burst.was_cut_short) {
        paging.next_burst = moment_after(clock_now(), REST);
    } else {
        paging.free_swap = free_swap_bytes();
        explain_shortfall();
    }
    return paging.next_burst;
}

void page_out_reset_in_child(void)
{
    if (!paging.threshold.ns)
        return;
    paging = (struct paging){0};
    memset(departures, 0, group_count() * sizeof *departures);
    note_clear(NOTE_NO_SWAP);
    note_clear(NOTE_SWAP_FULL);
}
