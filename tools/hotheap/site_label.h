/* What the text calls a site: its first few frames that are not allocation wrappers. */
#pragma once

#include <jansson.h>

/* Returns a printable string for the caller to free: the site's own frame and, if it has callers,
 * a newline and those. The frames must be resolved. */
char *site_label(const json_t *report, const json_t *site);
