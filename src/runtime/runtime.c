#include "runtime/runtime.h"

#include "base/notes.h"
#include "base/settings.h"
#include "malloc/footprint.h"
#include "malloc/tracking.h"
#include "managed/collector.h"
#include "os/call_sites.h"
#include "os/own_pages.h"
#include "os/sandbox.h"
#include "os/static_tables.h"
#include "policy/schedule.h"
#include "report/report.h"
#include "runtime/background.h"
#include "runtime/chores.h"
#include "runtime/leak_chores.h"
#include "runtime/numa_chores.h"
#include "runtime/requests.h"

#include <errno.h>
#include <stdlib.h>

static bool has_malloc_heap;

/* Where the malloc heap has no thread to write periodic reports, the collector's does. */
static void report_from_collector(void)
{
    requests_serve(chores_cpu_time());
    if (!background_is_running()) {
        report_extend_timeline();
        chores_report_alone();
    }
    if (settings.record_load_sites[0])
        report_record_load_sites(false);
}

void runtime_start(char *const *arguments, bool serves_malloc)
{
    rely_on_small_static_pages();
    settings_load();
    if (sandbox_is_confined())
        return;

    has_malloc_heap = serves_malloc;
    if (serves_malloc) {
        tracking_start();
        call_sites_start();
        numa_chores_start();
        leak_chores_start();
    } else {
        own_pages_stop_recording();
    }
    report_start(arguments);
    at_quick_exit(runtime_finish);
    collector_set_chore(report_from_collector);
    background_enable(serves_malloc);
}

int runtime_report_now(const char *path)
{
    if (!sandbox_enter())
        return EPERM;
    const int error = report_write(REPORT_REQUEST, path, chores_cpu_time());
    sandbox_leave();
    return error;
}

static void write_last_report(enum report_reason reason)
{
    if (has_malloc_heap && settings.sensor != SENSOR_OFF && !background_has_run() &&
        peak_footprint() < watched_heap_bytes(settings.sensor == SENSOR_MPROTECT))
        note_set(NOTE_HEAP_TOO_SMALL, 0);
    report_write(reason, NULL, chores_cpu_time());
    note_clear(NOTE_HEAP_TOO_SMALL);
}

void runtime_finish(void)
{
    leak_chores_finish();
    if (!(report_is_wanted() || settings.record_load_sites[0]) || !sandbox_enter())
        return;
    if (settings.record_load_sites[0] && is_own_process())
        report_record_load_sites(true);
    if (report_is_wanted() && is_own_process())
        write_last_report(REPORT_EXIT);
    sandbox_leave();
}

void runtime_before_filter(void)
{
    leak_chores_finish();
    background_pause();
    const bool is_first = !sandbox_is_confined() && is_own_process();
    if (is_first) {
        note_set(NOTE_SECCOMP, 0);
        write_last_report(REPORT_SANDBOX);
    }
    sandbox_confine(is_first);
}

void runtime_after_filter(bool installed)
{
    if (!installed)
        sandbox_release();
    if (!sandbox_is_confined()) {
        note_clear(NOTE_SECCOMP);
        leak_chores_resume();
    }
    background_resume();
}
