/* A forked copy of the process that the program does not notice, and the pipe that it answers by.
 *
 * It runs no fork handlers, sends no signal when it ends, is no child to a plain wait, has none of
 * the program's descriptors, and dies with the quiet thread that made it. The program's threads may
 * have held any lock, so it must not call malloc, or libc beyond string functions. */
#pragma once

#include "os/memory_map.h"

#include <sys/types.h>

struct snapshot_process {
    pid_t id;
    int answers;
};

/* For a quiet thread that has descriptors of its own. Returns 0 or an errno. */
int snapshot_process_start(struct snapshot_process *process, void (*body)(void *), void *context);

/* Returns false if the snapshot has failed, or once `should_give_up`, which is asked often. */
bool snapshot_process_read(const struct snapshot_process *process, void *bytes, size_t size,
                           bool (*should_give_up)(void));

/* Returns true when there is something to read, or false after that long. */
bool snapshot_process_await(const struct snapshot_process *process, struct duration at_most);

/* Ends the snapshot if it still runs. Returns the errno that it failed with, if it did. */
int snapshot_process_end(const struct snapshot_process *process);

bool is_in_snapshot(void);

/* The rest is for the snapshot itself. */

void snapshot_answer(const void *bytes, size_t size);
_Noreturn void snapshot_fail(int error);

/* Returns its argument, the result of an allocation, unless that is NULL. */
void *snapshot_needs(void *memory) __attribute__((returns_nonnull));

/* Zeroed, and never freed. */
void *snapshot_allocate(size_t size) __attribute__((returns_nonnull));

/* In place of pthread_create. All share the caller's thread-local variables. 0 or an errno. */
int snapshot_start_thread(void *(*function)(void *), void *argument);

bool snapshot_has(struct range range);

/* Replaces whatever is there with zeros. */
void snapshot_blank(struct range range);

void snapshot_make_readable(const struct mapping *mapping);

/* From here on a page that faults turns into zeros, and `notice`, a signal handler, is told. */
void snapshot_survive_faults(void (*notice)(struct range page));
