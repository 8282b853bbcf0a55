/* Starts the background thread once the heap is worth watching, and keeps it out of the way. */
#pragma once

#include "base/macros.h"

/* From here on the malloc heap's activity, if there is such a heap, may start the thread. */
void background_enable(bool serves_malloc);

bool background_is_running(void);
bool background_has_run(void);

/* For the thread: whether someone is waiting for it to end. */
bool background_is_stopping(void);

/* Has the thread look at its chores now. The first is safe in a signal handler. The second starts
 * the thread if need be, and returns false if it cannot. */
void background_rouse(void);
bool background_summon(void);

/* Whether this is the process that the runtime's state belongs to: not a child of vfork or of a
 * raw clone, where the thread and the locks are the parent's. Makes a system call. */
bool is_own_process(void);

/* Between these two the process has no thread of ours, nor the collector's. A new one then takes on
 * the calling thread's namespaces and privileges. */
void background_pause(void);
void background_resume(void);

/* For a raw exit system call, which runs no destructors: ours must not be the thread that is left.
 */
void background_stop_if_main_thread(void);

/* Starting a thread takes one of the loader's locks, so it must not be done under another. */
void background_enter_loader(void);
void background_leave_loader(void);

void background_reset_in_child(void);
