/* What the page's script knows of a report. script/data.d.ts describes it from the other side. */
#pragma once

#include <jansson.h>
#include <stdio.h>

/* Writes JSON that is safe inside a script element. The report must be resolved. */
void write_page_data(FILE *out, const json_t *report);
