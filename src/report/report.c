#include "report/report.h"

#include "base/notes.h"
#include "malloc/footprint.h"
#include "report/document.h"

#include <errno.h>

static const struct options *options;
static struct identity identity;

/* Guards all below. A signal handler may exit while its own thread holds it. */
static struct lock lock = LOCK_INITIALIZER(LOCK_REPORT);
static THREAD_LOCAL volatile bool is_writing;

static bool is_final;
static size_t largest_footprint;
static struct snapshot now;
static struct snapshot peak;
static struct atomic_file file;
static struct json_writer json;
static char path[PATH_MAX];

void report_start(const struct options *chosen, char *const *arguments)
{
    if (!chosen->report[0])
        return;
    identity_capture(&identity, arguments);
    options = chosen;
}

bool report_is_wanted(void)
{
    return options != NULL;
}

static int write_file(enum report_reason reason, struct duration background_cpu)
{
    static const char *const reasons[] = {"interval", "sandbox", "exit"};
    struct text text = text_in(path, sizeof path);
    text_add_report_path(&text, options->report, &identity);
    if (text.cut)
        return ENAMETOOLONG;

    snapshot_take(&now);
    atomic_file_open(&file, path);
    json_begin(&json, &file);
    document_write(&json, &(struct document){&identity, options, &now, &peak, reasons[reason],
                                             background_cpu});
    json_end(&json);
    return atomic_file_commit(&file);
}

void report_write(enum report_reason reason, struct duration background_cpu)
{
    if (!report_is_wanted() || is_writing)
        return;
    is_writing = true;
    lock_acquire_from_anywhere(&lock);
    const int error = is_final ? 0 : write_file(reason, background_cpu);
    if (error)
        note_set(NOTE_REPORT_FAILED, error);
    is_final |= reason == REPORT_EXIT;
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

void report_reset_in_child(void)
{
    if (!report_is_wanted())
        return;
    lock_init(&lock, LOCK_REPORT);
    identity_renew_in_child(&identity);
    is_final = false;
    largest_footprint = 0;
    peak.taken_at = (struct moment){0};
    peak.site_count = 0;
}
