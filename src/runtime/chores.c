#include "runtime/chores.h"

#include "base/atomic.h"
#include "base/settings.h"
#include "malloc/footprint.h"
#include "malloc/upkeep.h"
#include "os/process.h"
#include "policy/schedule.h"
#include "profile/profile.h"
#include "report/report.h"
#include "runtime/leak_chores.h"
#include "runtime/numa_chores.h"
#include "runtime/requests.h"
#include "sense/page_out.h"
#include "sense/sensor.h"

static struct schedule {
    struct moment decay;
    struct moment window;
    struct moment report;
    size_t reports_written;
} due;

static _Atomic int64_t cpu_ns;
static THREAD_LOCAL struct duration cpu_counted; /* of this thread's own clock */

struct duration chores_cpu_time(void)
{
    return (struct duration){load_relaxed(&cpu_ns)};
}

/* Returns the time taken since the previous call. */
static struct duration count_cpu_time(void)
{
    const struct duration spent = {clock_thread_cpu().ns - cpu_counted.ns};
    cpu_counted.ns += spent.ns;
    add_relaxed(&cpu_ns, spent.ns);
    return spent;
}

static struct moment decay_when_due(void)
{
    if (has_come(due.decay, clock_now())) {
        heap_decay();
        due.decay = moment_after(clock_now(), decay_interval(footprint()));
    }
    return due.decay;
}

static struct moment sense_when_due(void)
{
    if (has_come(due.window, clock_now())) {
        const size_t windows = sensor_statistics().windows;
        due.window = sensor_turn_window(&settings);
        if (sensor_statistics().windows > windows) {
            report_remember_if_peak();
            if (settings.cold_pages.kind == COLD_PAGES_PAGEOUT)
                page_out_plan(settings.cold_after);
        }
    }
    return due.window;
}

static struct moment report_when_due(struct moment first)
{
    if (!due.report.ns && is_auto(settings.report_interval))
        due.report = first;
    if (has_come(due.report, clock_now())) {
        count_cpu_time();
        report_write(REPORT_INTERVAL, NULL, chores_cpu_time());
        const struct duration automatic = report_interval(due.reports_written++, count_cpu_time());
        due.report = moment_after(
            clock_now(), is_auto(settings.report_interval) ? automatic : settings.report_interval);
    }
    return due.report;
}

/* A collection comes first, since a thread may be waiting for it. It is not the sensor's cost. */
struct moment chores_run(bool may_open_files)
{
    const struct moment next_collection = leak_chores_run();
    cpu_counted = clock_thread_cpu();
    const struct moment watch_end = profile_collect();
    struct moment next = watch_end.ns ? watch_end : decay_when_due();
    struct moment first_report = next;
    if (may_open_files && settings.sensor != SENSOR_OFF) {
        first_report = sense_when_due();
        next = earlier(next, first_report);
        const struct moment burst = page_out_some();
        next = burst.ns ? earlier(next, burst) : next;
        next = numa_chores_run(next);
    }
    if (may_open_files && settings.sensor == SENSOR_MPROTECT)
        next = earlier(next, profile_watch(due.window));
    if (may_open_files) {
        report_extend_timeline();
        requests_serve(chores_cpu_time());
    }
    if (may_open_files && report_is_wanted() && settings.report_interval.ns != 0)
        next = earlier(next, report_when_due(first_report));
    count_cpu_time();
    return earlier(next, next_collection);
}

void chores_report_alone(void)
{
    if (!report_is_wanted() || settings.report_interval.ns == 0)
        return;
    cpu_counted = clock_thread_cpu(); /* the collector's own work is not a chore */
    report_when_due(moment_after(clock_now(), milliseconds(1000)));
}

void chores_reset_in_child(void)
{
    due = (struct schedule){0};
    store_relaxed(&cpu_ns, 0);
    leak_chores_reset_in_child();
    page_out_reset_in_child(); /* while the groups are still known */
    numa_chores_reset_in_child();
    sensor_reset_in_child();
    profile_reset_in_child();
}
