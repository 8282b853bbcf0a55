/* The executable and every loaded library, in all namespaces. This takes none of the loader's
 * locks, whose holder may be waiting for the collector; so it is only for a pause. */
#pragma once

#include "base/range.h"

#include <link.h>

struct loaded_object {
    const char *path; /* empty for the executable */
    uintptr_t load_bias;
    const ElfW(Phdr) * segments;
    size_t segment_count;
    struct link_map *link_map;
};

typedef void loaded_object_visitor(const struct loaded_object *object, void *context);
void loaded_objects_visit(loaded_object_visitor *visit, void *context);

/* Its index in each thread's vector of thread-local blocks, or 0. */
size_t loaded_object_module_id(const struct loaded_object *object);

bool loaded_object_is_this_library(const struct loaded_object *object);
