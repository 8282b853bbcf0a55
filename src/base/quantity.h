/* Numbers with units, such as "1.5s". The program's locale plays no part. */
#pragma once

#include "base/duration.h"
#include "base/text.h"

/* A number with no unit is in seconds. */
bool parse_duration(struct slice typed, struct duration *result);
void text_add_duration(struct text *text, struct duration length);

/* K, M, G and T are powers of 1024, with or without "iB" or "B". */
bool parse_bytes(struct slice typed, size_t *result);
void text_add_bytes(struct text *text, size_t bytes);

bool parse_number(struct slice typed, double *result);

/* Not negative; rounded to six places, without trailing zeros. */
void text_add_fraction(struct text *text, double value);
