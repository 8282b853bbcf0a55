/* A library that uses the managed heap, for a host that knows nothing of it. */
#include "cells.h"

enum {
    CELLS = 20000
};

static hh_ref *table;

void use_heap(void)
{
    if (!table)
        table = table_new(CELLS);
    const uint64_t before = bytes_moved();
    make_garbage(MIB);
    collect();
    CHECK(bytes_moved() > before);
    table_check(table, CELLS, 1);
}
