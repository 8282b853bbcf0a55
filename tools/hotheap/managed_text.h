/* The part of the text about the managed heap. */
#pragma once

#include <jansson.h>
#include <stdio.h>

/* Prints nothing if the program has no such heap. Its two tables get half of `top_rows` each. */
void print_managed(FILE *out, const json_t *report, size_t top_rows);
