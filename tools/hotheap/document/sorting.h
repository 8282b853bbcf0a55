/* Orders a list of objects by one of their numbers. */
#pragma once

#include <jansson.h>

enum order {
    LARGEST_FIRST = -1,
    SMALLEST_FIRST = 1,
};

/* A new list of the same objects. Ties keep their order, so sorting twice changes nothing. */
json_t *sorted_by(const json_t *list, const char *key, enum order order);
