#include "pages/migrations.h"

#include "base/atomic.h"

static _Atomic size_t totals[MIGRATION_KINDS];

void migrations_add(enum migration kind, size_t bytes)
{
    add_relaxed(&totals[kind], bytes);
}

size_t migrated_bytes(enum migration kind)
{
    return load_relaxed(&totals[kind]);
}

void migrations_reset_in_child(void)
{
    for (enum migration kind = 0; kind < MIGRATION_KINDS; kind++)
        store_relaxed(&totals[kind], 0);
}
