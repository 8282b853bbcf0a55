/* How the values that several reports have for one key become one value. */
#pragma once

#include "support/numbering.h"

#include <jansson.h>

/* In the reports, equal frames must be one object, and times must count from one start. The result
 * shares parts with them. */
json_t *combine_reports(const json_t *reports);

/* Lists of the very same frame objects get the same number. */
size_t number_of_stack(struct numbering *numbering, const json_t *frames);
