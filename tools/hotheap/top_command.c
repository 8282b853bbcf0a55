/* hotheap top: shows a running process, or takes a report from it. */
#include "commands.h"

#include "base/quantity.h"
#include "render/render.h"
#include "support/flags.h"
#include "support/terminal.h"
#include "top/screen.h"
#include "top/top_session.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define PATIENCE milliseconds(60000)

struct request {
    int id;
    int count; /* 0 if not given */
    struct duration interval;
    const char *output;
    const char *debug_folder;
    bool wants_help;
};

void print_top_help(void)
{
    puts("Usage: hotheap top [--interval=TIME] [-n COUNT | -o FILE] PID\n"
         "Shows the heap of a running process that has hotheap preloaded or linked.\n"
         "Without a terminal it prints one summary.\n\n"
         "  -o, --output=FILE   save a report, with names, and exit; - is standard output\n"
         "  -n, --count=COUNT   print so many summaries instead of taking over the terminal\n"
         "  --interval=TIME     the least time between updates (default: 1s)\n"
         "  --debug-dir=DIR     look for debug files in DIR/.build-id as well\n"
         "  -h, --help          show this\n\n"
         "Keys: q quits, s saves a report, space pauses, arrows scroll, and l, h, c and g sort by\n"
         "live, hot and cold bytes and by growth.");
}

static bool take_positive(const char *word, const char *what, int *number)
{
    const long value = word[strspn(word, "0123456789")] ? 0 : strtol(word, NULL, 10);
    if (value <= 0 || value > INT_MAX) {
        say("bad %s '%s'; expected a whole number above 0", what, word);
        return false;
    }
    *number = (int)value;
    return true;
}

static bool take_interval(const char *value, struct duration *interval)
{
    if (parse_duration(slice_of(value), interval) && interval->ns > 0)
        return true;
    say("bad value '%s' for option '--interval'; expected a time above 0, such as 5s", value);
    return false;
}

static bool take_flag(struct request *request, struct flag flag, char ***rest)
{
    static const char *const names[] = {"output", "count", "interval", "debug-dir", "help", NULL};
    if (flag_is(flag, "help", "h")) {
        request->wants_help = true;
        return true;
    }
    if (flag_is(flag, "count", "n")) {
        const char *const value = flag_take_value(flag, rest);
        return value && take_positive(value, "count", &request->count);
    }
    if (flag_is(flag, "interval", NULL)) {
        const char *const value = flag_take_value(flag, rest);
        return value && take_interval(value, &request->interval);
    }
    const char **const path = flag_is(flag, "output", "o")       ? &request->output
                              : flag_is(flag, "debug_dir", NULL) ? &request->debug_folder
                                                                 : NULL;
    if (path)
        *path = flag_take_value(flag, rest);
    else
        say("unknown option '%s'; did you mean '--%s'?", flag.word, nearest_word(flag.name, names));
    return path && *path;
}

static bool take_id(struct request *request, const char *word)
{
    if (!request->id)
        return take_positive(word, "process id", &request->id);
    say("top shows one process, so '%s' is one too many", word);
    return false;
}

static bool parse(struct request *request, char **words)
{
    while (*words) {
        const char *const word = *words++;
        if (strcmp(word, "--") != 0 &&
            !(is_flag(word) ? take_flag(request, flag_from(word), &words) : take_id(request, word)))
            return false;
    }
    if (!request->id && !request->wants_help)
        say("top needs the id of a process");
    else if (request->output && request->count)
        say("--output saves one report, so it does not go with --count");
    else
        return true;
    return false;
}

static void sleep_until(struct moment moment)
{
    const struct timespec until = {moment.ns / 1000000000, moment.ns % 1000000000};
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

/* Returns NULL after a message. */
static json_t *await_report(struct peer *peer)
{
    for (const struct moment end = moment_after(time_now(), PATIENCE); !has_come(end, time_now());
         sleep_until(moment_after(time_now(), milliseconds(POLL_MILLISECONDS)))) {
        json_t *report;
        const enum reply reply = peer_poll(peer, &report);
        if (reply == REPLY_READY)
            return report;
        if (reply == REPLY_FAILED) {
            say("process %d %s", peer->id, peer->problem);
            return NULL;
        }
    }
    say("process %d has not answered for %.0f s: is it frozen?", peer->id, in_seconds(PATIENCE));
    return NULL;
}

static bool print_summaries(struct peer *peer, const struct request *request)
{
    struct moment next = time_now();
    for (int i = 0; i == 0 || i < request->count; i++) {
        sleep_until(next);
        next = moment_after(time_now(), request->interval);
        json_t *const report = await_report(peer);
        if (!report)
            return false;
        fputs(i > 0 ? "\n" : "", stdout);
        render_text(stdout, report, DEFAULT_TOP_ROWS);
        json_decref(report);
        if (fflush(stdout) != 0) {
            say("cannot write to standard output: %s", strerror(errno));
            return false;
        }
    }
    return true;
}

static bool perform(struct peer *peer, const struct request *request)
{
    if (!request->output && (request->count || !screen_is_available()))
        return print_summaries(peer, request);
    json_t *const report = await_report(peer);
    if (!report)
        return false;
    if (!request->output)
        return top_watch(peer, report, request->interval);
    const bool is_saved = top_save(report, request->output);
    json_decref(report);
    return is_saved;
}

int top_command(char **words)
{
    struct request request = {.interval = milliseconds(1000)};
    if (!parse(&request, words))
        return EXIT_USAGE;
    if (request.wants_help) {
        print_top_help();
        return EXIT_SUCCESS;
    }
    signal(SIGXFSZ, SIG_IGN);
    struct peer peer;
    if (!peer_open(&peer, request.id, request.debug_folder))
        return EXIT_FAILURE;
    const bool succeeded = perform(&peer, &request);
    peer_close(&peer);
    return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}
