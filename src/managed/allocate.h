/* New objects of any size, with the waiting that the collector asks for. */
#pragma once

#include "managed/types.h"

/* Returns NULL and sets errno to ENOMEM if full collections leave no room. */
void *allocate_object(const struct type *type, size_t payload);
