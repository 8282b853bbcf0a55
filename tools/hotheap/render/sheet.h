/* The text of one report while it is laid out. Its tables are worked out once, and may be printed
 * several times, with fewer rows each time, until they fit. */
#pragma once

#include "analysis/advice.h"
#include "analysis/rows.h"
#include "support/display.h"

enum {
    DETAIL_INDENT = 11 /* of the lines below a row */
};

struct sheet {
    FILE *out;
    struct display display;
    const json_t *report;
    enum view view;
    size_t top_rows;
    size_t site_rows;   /* may be fewer, to leave room for leaks */
    bool hides_details; /* the lines below each row */
    struct rows sites, leaks, reclaimed, growing, types, pinning_sites;
    struct advice_list advice;
};

/* Leaves the stream, the screen and the numbers of rows for the caller to set. */
struct sheet sheet_of(const json_t *report);
void sheet_free(struct sheet *sheet);

/* Prints in a style. The arguments must be printable already. */
void print_styled(const struct sheet *sheet, enum style style, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Ends a line that has reached the column `indent` with a printable text, broken at spaces. */
void print_wrapped(const struct sheet *sheet, size_t indent, const char *text);

/* "live 4.0 MiB   hot 1.0 MiB (25%)   cold 3.0 MiB (75%)", with no newline. */
void print_temperatures(const struct sheet *sheet, const json_t *figures);

/* Ends a row's line with its label. Callers go on a line of their own, as far as they fit. */
void print_label(const struct sheet *sheet, const struct row *row);

/* Sums up the rows after the first `shown`, if there are any: "4 MiB in 2 more sites". */
void print_rest(const struct sheet *sheet, struct rows rows, size_t shown, const char *noun);
