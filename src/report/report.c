#include "report/report.h"

#include "base/atomic.h"
#include "base/notes.h"
#include "base/settings.h"
#include "malloc/footprint.h"
#include "managed/mutator.h"
#include "os/atomic_file.h"
#include "os/process.h"
#include "policy/schedule.h"
#include "report/document.h"
#include "report/load_sites.h"

#include <errno.h>

static struct identity identity;
static _Atomic int64_t next_point_ns;

/* Guards all below. A signal handler may exit while its own thread holds it. */
static struct lock lock = LOCK_INITIALIZER(LOCK_REPORT);
static THREAD_LOCAL volatile bool is_writing;

static bool is_final;
static size_t largest_footprint;
static struct snapshot now;
static struct snapshot peak;
static struct timeline timeline;
static struct history history;
static struct atomic_file file;
static struct json_writer json;
static char path[PATH_MAX];

void report_start(char *const *arguments)
{
    identity_capture(&identity, arguments);
}

bool report_is_wanted(void)
{
    return identity.id && settings.report[0];
}

static void write_document(struct json_sink sink, enum report_reason reason,
                           struct duration background_cpu)
{
    static const char *const reasons[] = {"interval", "request", "sandbox", "exit"};
    snapshot_take(&now);
    json_begin(&json, sink);
    document_write(&json, &(struct document){&identity, &settings, &now, &peak, &timeline, &history,
                                             reasons[reason], background_cpu});
    json_end(&json);
}

static void append_to_file(void *context, const char *bytes, size_t count)
{
    atomic_file_write(context, bytes, count);
}

static int write_file(enum report_reason reason, const char *exact_path,
                      struct duration background_cpu)
{
    struct text text = text_in(path, sizeof path);
    if (exact_path)
        text_add(&text, exact_path);
    else
        text_add_report_path(&text, settings.report, &identity);
    if (text.cut)
        return ENAMETOOLONG;

    atomic_file_open(&file, path);
    write_document((struct json_sink){append_to_file, &file}, reason, background_cpu);
    return atomic_file_commit(&file);
}

int report_write(enum report_reason reason, const char *exact_path, struct duration background_cpu)
{
    if (!exact_path && !report_is_wanted())
        return EINVAL;
    if (is_writing)
        return EBUSY;
    is_writing = true;
    lock_acquire_from_anywhere(&lock);
    const int error = is_final && !exact_path ? 0 : write_file(reason, exact_path, background_cpu);
    if (error)
        note_set(NOTE_REPORT_FAILED, error);
    is_final |= reason == REPORT_EXIT;
    lock_release(&lock);
    is_writing = false;
    return error;
}

void report_stream(struct json_sink sink, struct duration background_cpu)
{
    lock_acquire(&lock);
    write_document(sink, REPORT_REQUEST, background_cpu);
    lock_release(&lock);
}

void report_record_load_sites(bool is_exit)
{
    if (!identity.id || !managed_heap_is_started() || is_writing)
        return;
    is_writing = true;
    lock_acquire_from_anywhere(&lock);
    record_load_sites(&identity, is_exit);
    lock_release(&lock);
    is_writing = false;
}

void report_remember_if_peak(void)
{
    if (!report_is_wanted())
        return;
    lock_acquire(&lock);
    largest_footprint = max_size(largest_footprint, footprint());
    if (footprint() >= largest_footprint - largest_footprint / 50)
        snapshot_take(&peak);
    lock_release(&lock);
}

void report_extend_timeline(void)
{
    if (!has_come((struct moment){load_relaxed(&next_point_ns)}, clock_now()) || !lock_try(&lock))
        return;
    store_relaxed(&next_point_ns, INT64_MAX); /* for a child that is forked meanwhile */
    const struct duration cpu_before = clock_thread_cpu();
    snapshot_take(&now);
    const struct duration elapsed = time_between(identity.started, now.taken_at);
    timeline_add(&timeline, measure_point(&now, elapsed, &timeline.mark));
    history_add(&history, &now, elapsed);
    const struct duration cpu = {clock_thread_cpu().ns - cpu_before.ns};
    const struct duration rest =
        point_interval(timeline.series.count, series_step(&timeline.series), cpu);
    store_relaxed(&next_point_ns, moment_after(now.taken_at, rest).ns);
    lock_release(&lock);
}

void report_reset_in_child(void)
{
    lock_init(&lock, LOCK_REPORT);
    identity_renew_in_child(&identity);
    is_final = false;
    largest_footprint = 0;
    peak.taken_at = (struct moment){0};
    peak.site_count = 0;
    pause_mark_reset_in_child(&timeline.mark);
    /* Most processes have no timeline, and are spared the page faults. */
    if (atomic_exchange(&next_point_ns, 0) != 0) {
        timeline.series = history.series = (struct series){0};
        history.row_count = 0;
    }
}
