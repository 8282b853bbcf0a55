/* The command line of `hotheap run`, and the HOTHEAP_OPTIONS that it becomes. */
#pragma once

#include "base/options.h"
#include "run/suppressions.h"

struct run_request {
    struct options options; /* the inherited variable, then the flags */
    char **command;
    int leak_exit_code; /* 0 to pass on the command's status whatever it leaks */
    struct suppressions suppressions;
    bool wants_help;
};

/* Returns false after a message. The caller frees the suppressions either way. */
bool run_request_parse(struct run_request *request, char **words, bool profiles);

/* The value of HOTHEAP_OPTIONS that sets these options, for the caller to free. */
char *options_as_variable(const struct options *options);
