/* Draws the screen of `hotheap top`. */
#pragma once

#include "top/top_table.h"

#include <sys/types.h>

struct top_view {
    pid_t id; /* as the user knows it, which in a container the report does not */
    json_t *report;
    struct top_table table;
    size_t first_row; /* drawing keeps it in range */
    size_t page_rows; /* set by drawing */
    char *status;     /* or NULL */
    bool is_paused;
};

void top_draw(struct top_view *view);
