/* Its constructor, which holds the loader's lock, waits for the heap's first user. */
#include "programs/managed/cells.h"

static void *use_heap_first(void *unused)
{
    (void)unused;
    return cell_new(0);
}

__attribute__((constructor)) static void start(void)
{
    join_thread(start_thread(use_heap_first, NULL));
}

void use_heap(void)
{
    collect();
    CHECK(hh_write_report("report.json") == 0);
}
