#include "sense/sensor.h"

#include "malloc/footprint.h"
#include "os/process.h"
#include "policy/schedule.h"
#include "sense/accessed_bit.h"
#include "sense/cold_tier.h"
#include "sense/demotion.h"
#include "sense/huge_runs.h"
#include "sense/verdicts.h"

static struct probe_set window;
static struct probe_set chosen;
static size_t footprint_when_chosen;
static struct moment window_start; /* zero while none is open */
static struct sensor_statistics statistics;
static size_t turns;
static size_t probe_width = 1;

struct sensor_statistics sensor_statistics(void)
{
    return statistics;
}

bool sensor_probes_are_outgrown(void)
{
    return footprint() / 2 > footprint_when_chosen;
}

const struct probe_set *sensor_probes(void)
{
    if (sensor_probes_are_outgrown()) {
        footprint_when_chosen = footprint();
        verdicts_open_window();
        choose_probes(&chosen, probe_width, false);
    }
    return &chosen;
}

/* A slab's absent pages hold no live blocks. A large block's are live, and untouched. */
static struct hot_share result_of(const struct probe *probe)
{
    const size_t bytes = probe->span.large_block ? range_length(probe->span.range)
                                                 : probe->usage.resident + probe->usage.swapped;
    if (bytes == 0)
        return (struct hot_share){0};
    return (struct hot_share){(double)probe->usage.referenced / (double)bytes,
                              (double)bytes / (double)vm_page_size()};
}

static void note_backing(const struct probe *probe)
{
    enum backing *const backing = &verdict_of(probe->span.group)->backing;
    if (probe->usage.huge > 0 && !run_is_huge(probe->span.range))
        *backing = BACKING_HUGE;
    else if (*backing == BACKING_UNKNOWN)
        *backing = BACKING_SMALL;
}

/* Returns the processor time that went into huge pages. */
static struct duration close_window(const struct options *options)
{
    struct duration collapsing = {0};
    const struct moment now = clock_now();
    if (!accessed_bit_read(&window))
        window.count = 0;
    if (window.count == 0 && !verdicts_have_watched_pages())
        return collapsing;
    huge_runs_close_window(time_between(window_start, now));
    for (const struct probe *probe = window.probes; probe < window.probes + window.count; probe++) {
        note_backing(probe);
        /* MADV_COLD skips pages that a fork has left shared, so their bits say nothing. */
        if (probe->usage.shared > 0) {
            verdicts_add_blind_probe(probe->span.group, probe->weight);
            continue;
        }
        if (probe->weight > 0)
            verdicts_add_probe(probe->span.group, result_of(probe), probe->weight);
        cold_tier_add_probe(&probe->span, probe->usage.referenced);
        if (probe->decides_on_run)
            collapsing.ns += huge_runs_judge(&probe->span, &probe->usage).ns;
    }
    verdicts_close_window(window_start);
    if (cold_tier_is_open())
        cold_tier_plan(now, options->cold_after);
    else if (options->cold_pages.kind == COLD_PAGES_ADVISE ||
             options->cold_pages.kind == COLD_PAGES_NODE)
        demote_idle_groups(now, options->cold_after);

    statistics.probes += window.count;
    statistics.latest_window = time_between(window_start, now);
    statistics.windows++;
    return collapsing;
}

static void open_window(const struct options *options)
{
    verdicts_open_window();
    choose_probes(&window, probe_width, options->huge_pages);
    if (options->sensor == SENSOR_MPROTECT)
        chosen = window;
    footprint_when_chosen = footprint();
    const struct duration cpu_before = clock_thread_cpu();
    accessed_bit_arm(&window);
    probe_width =
        next_probe_width(probe_width, (struct duration){clock_thread_cpu().ns - cpu_before.ns});
    window_start = clock_now();
}

struct moment sensor_turn_window(const struct options *options)
{
    const struct duration cpu_before = clock_thread_cpu();
    const struct duration collapsing =
        window_start.ns ? close_window(options) : (struct duration){0};
    open_window(options);
    const struct duration cpu = {clock_thread_cpu().ns - cpu_before.ns - collapsing.ns};
    return moment_after(window_start, window_length(turns++, cpu));
}

void sensor_reset_in_child(void)
{
    if (turns == 0)
        return;
    window_start = (struct moment){0};
    statistics = (struct sensor_statistics){0};
    turns = 0;
    verdicts_forget();
}
