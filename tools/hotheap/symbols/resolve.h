/* Adds names to the frames of a report. */
#pragma once

#include <jansson.h>

/* Gives each frame `function`, `file` and `line`, and puts a frame with `inlined` before it for
 * each call that was inlined there. Frames that already have names keep them, so a resolved report
 * reads the same on a machine without the binaries. `debug_folder` may be NULL. */
void resolve_frames(json_t *report, const char *debug_folder);

/* The same for successive reports of one process: modules stay open, and warn only once. Files are
 * looked for below `root` first, unless it is NULL. The strings must outlive the resolver. */
struct resolver *resolver_new(const char *debug_folder, const char *root);
void resolver_apply(struct resolver *resolver, json_t *report);
void resolver_free(struct resolver *resolver);
