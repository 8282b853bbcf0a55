/* The lines below a site's row that say how its memory is used. */
#pragma once

#include "rows.h"

/* Prints nothing unless the mprotect sensor has watched the site. */
void print_use(FILE *out, const json_t *report, const struct row *row);
