/* What a stream can show: how much at once, and whether in colour. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

struct display {
    size_t lines, columns;
    bool has_colour; /* only on a terminal, and neither with NO_COLOR nor TERM=dumb */
};

/* A file or a pipe is taken for a tall window, in which no line is broken, for the sake of grep. */
struct display display_of(FILE *stream);

/* Colour only ever repeats what the words say. */
enum style {
    STYLE_PLAIN,
    STYLE_STRONG,
    STYLE_FAINT,
    STYLE_HOT,
    STYLE_COLD,
    STYLE_MIXED,
};

/* The escape sequence that starts a style, or nothing if the screen has no colour. */
const char *style_on(struct display display, enum style style);

/* How many lines of the screen a text takes, with those that wrap. */
size_t lines_taken(struct display display, const char *text);
