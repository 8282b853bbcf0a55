/* The output formats. Each takes a resolved report; the caller checks `out` for write errors. */
#pragma once

#include <jansson.h>
#include <stdio.h>

enum {
    DEFAULT_TOP_ROWS = 10
};

void render_text(FILE *out, const json_t *report, size_t top_rows);
void render_json(FILE *out, const json_t *report);
