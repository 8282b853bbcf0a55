/* hotheap run: starts a command under the preload, waits for it and sums up its reports. */
#include "commands.h"

#include "child.h"
#include "preload.h"
#include "run_request.h"
#include "scratch.h"
#include "summary.h"
#include "terminal.h"

#include <errno.h>
#include <stdlib.h>

/* As in the shell. */
enum {
    EXIT_CANNOT_EXECUTE = 126,
    EXIT_NOT_FOUND = 127,
};

static int explain_failed_start(const char *command, const struct program *program, int error)
{
    if (error == ENOENT && program->path)
        say("cannot run %s: its interpreter or loader is missing", command);
    else if (error == ENOENT && !strchr(command, '/'))
        say("%s: command not found", command);
    else if (program->obstacle == OBSTACLE_FOREIGN)
        say("cannot run %s: it is built for another architecture", command);
    else
        say("cannot run %s: %s", command, strerror(error));
    return error == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_EXECUTE;
}

static int supervise(char *const *command, const struct program *program,
                     const struct destination *destination)
{
    const pid_t child = child_start(program, command);
    if (child < 0)
        return explain_failed_start(command[0], program, errno);
    const struct outcome outcome = {command[0], program->obstacle, child_wait(child)};
    struct harvest harvest = harvest_reports(destination, child);
    scratch_remove();

    /* Reading a large program's debug information takes a while. */
    signals_allow_interruption();
    print_summary(outcome, &harvest, destination);
    harvest_free(&harvest);
    return end_like_child(outcome.wait_status);
}

int run_command(char **words)
{
    struct run_request request;
    if (!run_request_parse(&request, words))
        return EXIT_USAGE;
    if (request.wants_help) {
        print_run_help();
        return EXIT_SUCCESS;
    }

    signals_hold();
    int status = EXIT_USAGE;
    struct destination destination;
    if (destination_prepare(&destination, request.options.report) && preload_library()) {
        char *const options = options_as_variable(&request.options);
        setenv("HOTHEAP_OPTIONS", options, true);
        free(options);
        const struct program program = program_inspect(request.command[0]);
        status = supervise(request.command, &program, &destination);
        free(program.path);
    }
    scratch_remove();
    destination_free(&destination);
    return status;
}
