/* What `hotheap run` says on stderr once the command has ended. */
#pragma once

#include "run/harvest.h"
#include "run/program.h"

struct outcome {
    const char *command;
    enum obstacle obstacle;
    int wait_status;
};

void print_summary(struct outcome outcome, const struct harvest *harvest,
                   const struct destination *destination);
