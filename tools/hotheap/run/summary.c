#include "run/summary.h"

#include "base/macros.h"
#include "render/render.h"
#include "support/terminal.h"
#include "symbols/resolve.h"

#include <string.h>
#include <sys/wait.h>

/* A process is shown beside the largest if its heap is at least this share of that one's. */
static const double comparable_share = 0.25;

static size_t comparable_count(const struct harvest *harvest)
{
    if (harvest->leaking_count > 0)
        return min_size(harvest->leaking_count, MAX_SUMMARIES);
    size_t count = 0;
    while (count < harvest->largest_count &&
           harvest->largest[count].heap_bytes >= comparable_share * harvest->largest[0].heap_bytes)
        count++;
    return count;
}

static void print_process(const struct process_report *process, size_t sharers)
{
    resolve_frames(process->report, NULL);
    fputc('\n', stderr);
    render_text_to_fit(stderr, process->report, sharers);
}

static void print_heaps(const struct harvest *harvest)
{
    const size_t count = comparable_count(harvest);
    if (harvest->process_count > 1 && harvest->leaking_count > 0)
        say("%zu processes reported, and %zu leaked%s", harvest->process_count,
            harvest->leaking_count, count < harvest->leaking_count ? "; showing the worst" : "");
    else if (harvest->process_count > 1 && count > 0)
        say("%zu processes reported; showing the %s", harvest->process_count,
            count == 1 ? "one with the largest heap" : "ones with the largest heaps");
    for (size_t i = 0; i < count; i++) {
        print_process(&harvest->largest[i], count);
        if (harvest->largest[i].path && harvest->largest[i].report != harvest->own.report)
            say("this process's report is in %s", harvest->largest[i].path);
    }
    if (count == 0 && harvest->own.report)
        print_process(&harvest->own, 1);
}

static void explain_gaps(struct outcome outcome, const struct harvest *harvest)
{
    const bool killed = WIFSIGNALED(outcome.wait_status);
    if (!harvest->own.report && (outcome.obstacle != OBSTACLE_NONE || !killed))
        say("%s %s", outcome.command, obstacle_description(outcome.obstacle));
    else if (killed)
        say("%s was killed by signal %d (%s)%s", outcome.command, WTERMSIG(outcome.wait_status),
            strsignal(WTERMSIG(outcome.wait_status)),
            harvest->own.report
                ? "; its report is the last one that it wrote"
                : " before it wrote a report; --report-interval=1s writes them sooner");

    json_t *const programs = harvest->own_allocators;
    for (void *entry = json_object_iter(programs); entry;
         entry = json_object_iter_next(programs, entry))
        say("%s brings its own allocator, so there is little or nothing to see; build it to use "
            "the "
            "system's malloc",
            json_object_iter_key(entry));
}

static void list_files(const struct harvest *harvest, const struct destination *destination)
{
    if (harvest->own.path)
        say("the command's report is in %s", harvest->own.path);
    else if (destination->adds_pid)
        say("%s%.*s was not written by this run", destination->shown,
            (int)(strlen(destination->name) - strlen(".%p")), destination->name);
    if (harvest->others_kept > 0)
        say("%zu other report%s in %s%s, where %%p is the process id", harvest->others_kept,
            harvest->others_kept == 1 ? " is" : "s are", destination->shown, destination->name);
}

void print_summary(struct outcome outcome, const struct harvest *harvest,
                   const struct destination *destination)
{
    print_heaps(harvest);
    explain_gaps(outcome, harvest);
    list_files(harvest, destination);
}
