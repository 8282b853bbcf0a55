/* Advice on blocks from malloc that lie idle, and on where memory lies among NUMA nodes. */
#include "analysis/advisers.h"

#include "analysis/nodes.h"
#include "analysis/phrases.h"
#include "analysis/site_label.h"
#include "base/quantity.h"
#include "document/report.h"
#include "support/memory.h"
#include "support/numbering.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The runtime demotes the pages of a site only as a whole, once it is this cold. */
static const double idle_share = 0.95;

/* In a shorter run, untouched since the latest window says little about being idle. */
static const double shortest_run_seconds = 4;

static const double notable_remote_share = 0.25;
static const double enough_samples = 50;

struct idle_sites {
    double bytes;
    const json_t *largest; /* of those that have a stack and have not leaked */
    double largest_bytes;  /* with the others that go by its name */
};

static double idle_bytes_of(const json_t *site, enum view view)
{
    const json_t *const figures = site_figures_in(site, view);
    const double cold = number_at(figures, "cold_bytes");
    return cold >= idle_share * (cold + number_at(figures, "hot_bytes")) ? cold : 0;
}

/* NULL for a site with no stack, and for one that has mostly leaked. */
static const struct place *keeper_of(struct places *places, const json_t *site, double bytes)
{
    const json_t *const frames = json_object_get(site, "frames");
    if (json_array_size(frames) == 0 || number_at(site, "leaked_bytes") >= bytes / 2)
        return NULL;
    return place_of(places, json_array_get(frames, first_own_frame(places, frames)));
}

static struct idle_sites find_idle_sites(const struct advising *advising)
{
    struct idle_sites idle = {0};
    const json_t *const sites = json_object_get(advising->report, "sites");
    double *const kept = allocated(calloc(json_array_size(sites) + 1, sizeof *kept));
    struct numbering *const names = numbering_new();
    for (size_t i = 0; i < json_array_size(sites); i++) {
        const json_t *const site = json_array_get(sites, i);
        const double bytes = idle_bytes_of(site, advising->view);
        idle.bytes += bytes;
        const struct place *const keeper = keeper_of(advising->places, site, bytes);
        if (!keeper)
            continue;
        char *const name = label_of_frames(&keeper, 1);
        double *const sum = &kept[number_of_string(names, name)];
        free(name);
        *sum += bytes;
        if (*sum > idle.largest_bytes) {
            idle.largest = site;
            idle.largest_bytes = *sum;
        }
    }
    numbering_free(names);
    free(kept);
    return idle;
}

static double run_seconds(const json_t *report)
{
    return number_at(json_object_get(report, "process"), "elapsed_seconds");
}

/* The flag, after a space, without which the run would end before much is demoted; or nothing. */
static struct phrase sooner_flag(const json_t *report)
{
    struct phrase flag = {""};
    struct duration wait;
    const char *const option = string_at(json_object_get(report, "options"), "cold_after", "");
    const char *const reason = string_at(json_object_get(report, "process"), "reason", "");
    if (strcmp(reason, "exit") == 0 && parse_duration(slice_of(option), &wait) &&
        run_seconds(report) < 2 * in_seconds(wait))
        snprintf(flag.text, sizeof flag.text, " --cold-after=%.0fs", run_seconds(report) / 4);
    return flag;
}

static bool can_demote(const json_t *report)
{
    return !report_has_note(report, "advice_refused") && !report_has_note(report, "seccomp") &&
           !report_has_note(report, "no_proc") && !report_has_note(report, "mapping_limit");
}

static void advise_on_swap(struct advising *advising, double idle_bytes)
{
    const json_t *const report = advising->report;
    const json_t *const figures = json_object_get(report, "page_out");
    struct advice advice = {.kind = ADVICE_SYSTEM};
    struct phrase sooner = sooner_flag(report);
    if (report_has_note(report, "no_swap")) {
        advice.saving_bytes = number_at(figures, "evictable_bytes");
        advise(advising, advice, "Give the process swap, such as zram: idle pages cannot leave");
    } else if (report_has_note(report, "swap_full")) {
        const double left = idle_bytes - number_at(figures, "in_swap_bytes");
        advice.saving_bytes = left > 0 ? left : 0;
        advise(advising, advice, "Add swap: it is full, so idle pages stay in memory");
    } else if (number_at(figures, "paged_out_bytes") == 0 && sooner.text[0]) {
        advice =
            (struct advice){ADVICE_OPTION, .option = sooner.text + 1, .saving_bytes = idle_bytes};
        advise(advising, advice, "Run with %s: the run ended before any page was idle long enough",
               advice.option);
    }
}

/* A node that has memory but no processors, or NULL. */
static const json_t *cold_tier_of(const json_t *report)
{
    const json_t *const nodes = numa_part(report, "nodes");
    for (size_t i = 0; i < json_array_size(nodes); i++)
        if (is_far_node(json_array_get(nodes, i)))
            return json_array_get(nodes, i);
    return NULL;
}

static bool can_migrate(const json_t *report)
{
    return !report_has_note(report, "no_numa") && !report_has_note(report, "numa_filtered") &&
           !report_has_note(report, "numa_policy") && !report_has_note(report, "node_full") &&
           !report_has_note(report, "seccomp");
}

static void advise_demotion(struct advising *advising, double idle_bytes)
{
    const json_t *const tier = cold_tier_of(advising->report);
    const struct phrase sooner = sooner_flag(advising->report);
    char flags[128];
    const struct advice advice = {ADVICE_OPTION, .option = flags, .saving_bytes = idle_bytes};
    if (tier && can_migrate(advising->report) && !option_is(advising->report, "numa", "off")) {
        snprintf(flags, sizeof flags, "--cold-pages=node:%.0f%s", number_at(tier, "id"),
                 sooner.text);
        advise(advising, advice, "Run with %s to move idle pages to the far node", flags);
    } else {
        snprintf(flags, sizeof flags, "--cold-pages=pageout%s", sooner.text);
        advise(advising, advice, "Run with %s to send idle pages to swap, if there is any", flags);
    }
}

void advise_on_idle_memory(struct advising *advising)
{
    const json_t *const report = advising->report;
    const struct idle_sites idle = find_idle_sites(advising);
    if (idle.bytes < advising->worthwhile_bytes)
        return;
    if (run_seconds(report) < shortest_run_seconds) {
        advise(advising, (struct advice){.kind = ADVICE_MEASURE},
               "Measure a longer run: after so short a one, cold memory may not be idle");
        return;
    }
    if (can_demote(report) && option_is(report, "cold_pages", "pageout"))
        advise_on_swap(advising, idle.bytes);
    else if (can_demote(report) &&
             (option_is(report, "cold_pages", "advise") || option_is(report, "cold_pages", "off")))
        advise_demotion(advising, idle.bytes);

    /* What is in swap already takes no memory. */
    const double resident =
        idle.largest_bytes - number_at(json_object_get(report, "page_out"), "in_swap_bytes");
    if (resident >= advising->worthwhile_bytes)
        advise_on_site(advising,
                       (struct advice){ADVICE_IDLE, .site = idle.largest, .saving_bytes = resident},
                       "Keep less from ", ", or free it sooner: it lies idle");
}

/* The managed heap follows its users already, unless numa is off. Malloc's pages can follow theirs
 * only where they may be watched. */
void advise_on_nodes(struct advising *advising)
{
    const json_t *const report = advising->report;
    const bool is_off = option_is(report, "numa", "off");
    if (!can_migrate(report) || !(is_off || option_is(report, "numa", "local")) ||
        option_is(report, "sensor", "off") || report_has_note(report, "no_guard") ||
        report_has_note(report, "async_io"))
        return;
    const json_t *const nodes = numa_part(report, "nodes");
    struct node_accesses accesses = {0};
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        if (is_far_node(json_array_get(nodes, i)))
            continue;
        const struct node_accesses to_node = accesses_to(report, json_array_get(nodes, i), is_off);
        accesses.all += to_node.all;
        accesses.remote += to_node.remote;
    }
    if (accesses.all >= enough_samples && accesses.remote >= notable_remote_share * accesses.all)
        advise(advising, (struct advice){ADVICE_OPTION, .option = "--numa=migrate"},
               "Run with --numa=migrate to move memory to its users: %.0f%% of accesses are remote",
               100 * accesses.remote / accesses.all);
}
