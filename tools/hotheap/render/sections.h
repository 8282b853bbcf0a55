/* The parts of the text, in their order. Each prints nothing if the report has nothing for it. */
#pragma once

#include "render/sheet.h"

void print_heading(const struct sheet *sheet);
void print_sites(const struct sheet *sheet);
void print_leaks(const struct sheet *sheet);

/* Its two tables get half of `top_rows` each. */
void print_managed(const struct sheet *sheet);

void print_nodes(const struct sheet *sheet);

/* The lines below a site's row, if the mprotect sensor has watched it. */
void print_use(const struct sheet *sheet, const struct row *row);
