/* Runs the command so that whoever started us cannot tell that we stand in between. */
#pragma once

#include "run/program.h"

#include <sys/types.h>

/* Blocks every signal, to be passed on by child_wait. Call it before making anything that must be
 * removed again. */
void signals_hold(void);

/* Lets the user interrupt us again, once there is nothing left to clean up. */
void signals_allow_interruption(void);

/* Returns the command's process id, or -1 with errno set if it could not be executed. */
pid_t child_start(const struct program *program, char *const *command);

/* Passes on signals and stops until the child ends. Returns its wait status. */
int child_wait(pid_t child);

/* Dies of the signal in a wait status, or else returns the exit status in it. */
int end_like_child(int status);
