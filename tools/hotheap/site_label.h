/* What the text calls a site: its first few frames that are not allocation wrappers. */
#pragma once

#include "places.h"

/* These return printable strings for the caller to free. */

/* The site's own frame: "parse (reader.c:12)". */
char *site_name(struct places *places, const json_t *site);

/* Its name and, if it has callers, a newline and those. */
char *site_label(struct places *places, const json_t *site);
