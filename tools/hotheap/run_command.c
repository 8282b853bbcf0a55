/* hotheap run: starts a command under the preload, waits for it and sums up its reports. */
#include "commands.h"

#include "analysis/phrases.h"
#include "run/child.h"
#include "run/leak_check.h"
#include "run/preload.h"
#include "run/scratch.h"
#include "run/summary.h"
#include "run_request.h"
#include "support/terminal.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/wait.h>

/* As in the shell. */
enum {
    EXIT_CANNOT_EXECUTE = 126,
    EXIT_NOT_FOUND = 127,
};

static int explain_failed_start(const char *command, const struct program *program, int error)
{
    const bool was_searched_for = !strchr(command, '/');
    /* execvp says EACCES if it could not look into some folder of PATH. */
    if (error == EACCES && was_searched_for && !program->path) {
        say("%s: command not found among the files in PATH that you may run", command);
        return EXIT_NOT_FOUND;
    }
    if (error == ENOENT && program->path)
        say("cannot run %s: its interpreter or loader is missing", command);
    else if (error == ENOENT && was_searched_for)
        say("%s: command not found", command);
    else if (program->obstacle == OBSTACLE_FOREIGN)
        say("cannot run %s: it is built for another architecture", command);
    else
        say("cannot run %s: %s", command, strerror(error));
    return error == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_EXECUTE;
}

/* A check that could not be made must not pass for a clean one. */
static bool fails_leak_check(const struct run_request *request, const struct harvest *harvest)
{
    if (harvest->leaking_count > 0)
        say("%s leaked: exiting with %d", size_of(harvest->leaked_bytes).text,
            request->leak_exit_code);
    else if (!has_final_leak_check(harvest->own.report))
        say("%s could not be checked for leaks: exiting with %d", request->command[0],
            request->leak_exit_code);
    else
        return false;
    return true;
}

static int supervise(const struct run_request *request, const struct program *program,
                     const struct destination *destination)
{
    char *const *const command = request->command;
    const pid_t child = child_start(program, command);
    if (child < 0)
        return explain_failed_start(command[0], program, errno);
    const struct outcome outcome = {command[0], program->obstacle, child_wait(child)};
    struct harvest harvest = harvest_reports(destination, child, &request->suppressions);
    scratch_remove();

    /* Reading a large program's debug information takes a while. */
    signals_allow_interruption();
    print_summary(outcome, &harvest, destination);
    const bool fails = request->leak_exit_code && WIFEXITED(outcome.wait_status) &&
                       fails_leak_check(request, &harvest);
    harvest_free(&harvest);
    return fails ? request->leak_exit_code : end_like_child(outcome.wait_status);
}

static int run(struct run_request *request)
{
    signals_hold();
    int status = EXIT_USAGE;
    struct destination destination;
    if (destination_prepare(&destination, request->options.report) && preload_library()) {
        char *const options = options_as_variable(&request->options);
        setenv("HOTHEAP_OPTIONS", options, true);
        free(options);
        const struct program program = program_inspect(request->command[0]);
        status = supervise(request, &program, &destination);
        free(program.path);
    }
    scratch_remove();
    destination_free(&destination);
    return status;
}

static int parse_and_run(char **words, bool profiles)
{
    struct run_request request;
    int status = EXIT_SUCCESS;
    if (!run_request_parse(&request, words, profiles))
        status = EXIT_USAGE;
    else if (request.wants_help)
        (profiles ? print_profile_help : print_run_help)();
    else
        status = run(&request);
    suppressions_free(&request.suppressions);
    return status;
}

int run_command(char **words)
{
    return parse_and_run(words, false);
}

int profile_command(char **words)
{
    return parse_and_run(words, true);
}
