/* The executable and the libraries that stacks have passed through. An entry outlives its library,
 * so that a report can still name it. Nothing here takes the loader's lock. */
#pragma once

#include "base/range.h"

enum {
    MODULE_LIMIT = 1024,
    BUILD_ID_LIMIT = 32,
};

struct module {
    struct range addresses;
    uintptr_t load_bias;
    const void *unwind_table; /* .eh_frame_hdr, or NULL */
    const void *link_map;
    const char *path; /* empty for the executable */
    uint8_t build_id[BUILD_ID_LIMIT];
    uint8_t build_id_size;
    bool unloaded;
};

/* Entries never move, and these two need no lock. */
size_t module_count(void);
const struct module *module_at(size_t index);

size_t module_index(const struct module *module);

/* These two are called under the lock of the call sites. */

/* NULL for generated code, and once the table is full. */
const struct module *module_holding(uintptr_t address);

/* Marks the modules that are gone, and returns whether there were any. */
bool modules_notice_unloads(void);

bool address_is_in_module(uintptr_t address);
bool address_is_in_loader(uintptr_t address);
