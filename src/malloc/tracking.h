/* What the heap does for conservative collection. With gc=off that is nothing. */
#pragma once

#include "base/options.h"
#include "malloc/sites.h"
#include "malloc/slab.h"

/* Fixed once the options are read. */
struct tracking {
    enum gc_choice gc;
    bool is_exact;      /* every block has its site recorded, and starts as zeros */
    size_t end_padding; /* keeps a pointer just past a large block's end within the block */
};

extern HIDDEN struct tracking tracking;

/* Reads the options, the first time that it is called. */
void tracking_start(void);

/* In exact mode, for each small block that is handed out. */
void track_small_block(void *block, struct caller caller);

/* OTHER_SITE if none was recorded. */
struct site_id tracked_site(const struct slab *slab, size_t index);
