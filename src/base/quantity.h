/* Numbers with units, such as "1.5s". The program's locale plays no part. */
#pragma once

#include "base/duration.h"
#include "base/text.h"

/* A number with no unit is in seconds. */
bool parse_duration(struct slice typed, struct duration *result);
void text_add_duration(struct text *text, struct duration length);
