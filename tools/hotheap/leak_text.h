/* The part of the text about leaks. */
#pragma once

#include <jansson.h>
#include <stdio.h>

/* Prints nothing with gc=off. Each of its tables gets up to `top_rows`. */
void print_leaks(FILE *out, const json_t *report, size_t top_rows);
