/* Compares words as people type them: in either case, and with '-' or ' ' for '_'. */
#pragma once

#include "base/text.h"

bool spelled_as(struct slice typed, const char *word);

/* The number of one-letter edits that turn `typed` into `word`. */
size_t spelling_distance(struct slice typed, const char *word);
