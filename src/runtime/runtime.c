#include "runtime/runtime.h"

#include "base/fatal.h"
#include "base/notes.h"
#include "malloc/footprint.h"
#include "os/call_sites.h"
#include "os/sandbox.h"
#include "policy/schedule.h"
#include "report/report.h"
#include "runtime/background.h"
#include "runtime/chores.h"

#include <stdlib.h>

static struct options options;

void runtime_start(char *const *arguments)
{
    options_set_defaults(&options);
    const char *const list = secure_getenv("HOTHEAP_OPTIONS");
    if (list)
        options_parse(&options, list, complain);
    if (sandbox_is_confined())
        return;

    call_sites_start();
    report_start(&options, arguments);
    if (report_is_wanted())
        at_quick_exit(runtime_finish);
    background_enable(&options);
}

static void write_last_report(enum report_reason reason)
{
    if (options.sensor != SENSOR_OFF && !background_has_run() &&
        peak_footprint() < WATCHED_HEAP_BYTES)
        note_set(NOTE_HEAP_TOO_SMALL, 0);
    report_write(reason, chores_cpu_time());
    note_clear(NOTE_HEAP_TOO_SMALL);
}

void runtime_finish(void)
{
    if (!report_is_wanted() || !sandbox_enter())
        return;
    if (is_own_process())
        write_last_report(REPORT_EXIT);
    sandbox_leave();
}

void runtime_before_filter(void)
{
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
    if (!sandbox_is_confined())
        note_clear(NOTE_SECCOMP);
    background_resume();
}
