/* Conservative collection runs on the background thread: when the pacer says so, on request, and
 * for the last report. With gc=off none of these does anything. */
#pragma once

#include "base/duration.h"
#include "base/macros.h"

/* Call once, from a constructor. */
void leak_chores_start(void);

/* Whether the thread is needed however small the heap. */
bool leak_chores_want_thread(void);

/* For the thread. It calls the first near the top of its stack, and the second for as long as it
 * runs; that returns when to call again. */
void leak_chores_attach(void);
struct moment leak_chores_run(void);
void leak_chores_detach(void);

/* For an allocating thread with no lock held, while the background thread runs. May wait. */
void leak_chores_notice_activity(void);

/* Returns when a collection has ended that began after the call, or could not be made. */
void leak_chores_collect(void);

/* Ends collecting, with one for the last report if there is to be any. Safe in a signal handler,
 * where it starts no thread, unless the program has called exit. */
void leak_chores_finish(void);
void leak_chores_note_exit(void);

/* The process was not confined after all. */
void leak_chores_resume(void);

void leak_chores_reset_in_child(void);
