/* A report's figures as a person reads them. One that is null reads "not measured". */
#pragma once

#include <jansson.h>

/* Returned by value, so that one printf can take several. */
struct phrase {
    char text[48];
};

struct phrase size_of(double bytes);
struct phrase size_at(const json_t *figures, const char *key);
struct phrase time_at(const json_t *figures, const char *key);

/* " (25%)" of `live_bytes`, or nothing. */
struct phrase share_of_live(const json_t *figures, const char *key);

static inline const char *plural_ending(double count)
{
    return count == 1 ? "" : "s";
}
