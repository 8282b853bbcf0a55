/* The system calls that the guard understands, and the memory that each may touch. */
#pragma once

#include "os/signal_frame.h"

/* Spares the tripwires that the call could meet. Returns false if it cannot be sure of them, or if
 * the stop signal could not interrupt the call unnoticed. */
bool spare_call(const struct system_call *call);

/* Spares a range and copies it. Returns false if it is not readable. */
bool copy_from_program(void *copy, struct range source);
