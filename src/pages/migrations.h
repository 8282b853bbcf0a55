/* How many bytes have been sent to other nodes, by either heap. Safe from any thread. */
#pragma once

#include "base/macros.h"

enum migration {
    MIGRATION_TO_USERS,
    MIGRATION_TO_COLD_TIER,
    MIGRATION_FROM_COLD_TIER,
    MIGRATION_FAILED,
    MIGRATION_KINDS,
};

void migrations_add(enum migration kind, size_t bytes);
size_t migrated_bytes(enum migration kind);

void migrations_reset_in_child(void);
