/* Stops the program's threads, and finds every word that may be a raw pointer. Threads need not
 * register: any thread of the process that is not a quiet_thread is stopped. */
#pragma once

#include "base/duration.h"
#include "base/lock.h"
#include "base/range.h"

struct stopped_world;

/* A quiet thread calls this first, near the top of its stack, and may then pause the world and
 * visit its roots when it has the turn. Gives it descriptors of its own. Returns 0, or an errno if
 * threads cannot be stopped here, as without /proc. */
int world_attach(void);

/* The last thing that such a thread does. Ends the workers, which the next user starts again. */
void world_detach(void);

struct pause_result {
    bool happened;          /* false if some thread could not be stopped in time */
    struct duration length; /* from the first signal until all were told to go on */
};

/* Runs `work` while every thread of the program is stopped, outside any no_stop stretch. It never
 * hangs. `work` must not call malloc, and may take only locks that are held within such stretches.
 */
typedef void pause_work(const struct stopped_world *world, void *context);
struct pause_result world_pause(pause_work *work, void *context);

enum root_kind {
    ROOT_THREAD, /* registers and stacks */
    ROOT_DATA,   /* static and thread-local variables, and added ranges */
};

/* Each range is readable and word-aligned. The runtime's own static data is left out. */
typedef void root_visitor(struct range words, enum root_kind kind, void *context);
void world_visit_roots(const struct stopped_world *world, root_visitor *visit, void *context);

/* For any thread. These return 0 or an errno: ENOMEM, or EINVAL for an unknown start. */
int roots_add(struct range range, bool is_stack);
int roots_remove(uintptr_t start);

/* The caller sees to it that no pause is under way. */
void world_across_fork(enum fork_stage stage);
