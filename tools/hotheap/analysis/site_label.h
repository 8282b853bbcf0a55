/* What the text calls things. A site goes by its first few frames that are no wrappers. */
#pragma once

#include "analysis/places.h"

enum {
    MOST_NAMING_FRAMES = 6
};

/* Stores the frames that a site is known by, innermost first, and returns how many they are. */
size_t naming_frames(struct places *places, const json_t *site,
                     const struct place *frames[MOST_NAMING_FRAMES]);

/* These return printable strings for the caller to free. */

/* The site's own frame: "parse (reader.c:12)". */
char *site_name(struct places *places, const json_t *site);

/* Its name and, if it has callers, a newline and those. */
char *site_label(struct places *places, const json_t *site);
char *label_of_frames(const struct place *const *frames, size_t count);

char *type_label(const json_t *type);

/* A process's command line, or its program, or `otherwise`. */
char *command_of(const json_t *process, const char *otherwise);
