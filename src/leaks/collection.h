/* One conservative collection, from the program's side: pause, take a snapshot, and act on its
 * answer. docs/leaks.md describes the steps. */
#pragma once

#include "leaks/program_roots.h"

struct collection_order {
    size_t threads;
    bool may_free; /* if the options say so */
    bool is_forked;
    root_source *visit_managed_memory;
    bool (*should_give_up)(void);
};

/* For the background thread, after world_attach. Returns 0 once the findings are up to date, or an
 * errno: ETIMEDOUT if a thread could not be stopped, and ECANCELED if it gave up or was killed. */
int collect_blocks(const struct collection_order *order);
