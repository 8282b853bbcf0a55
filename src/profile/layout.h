/* Chooses a watch's tripwires among the window's probes. All of this is for the pause, when a span
 * that is current cannot be unmapped before the guard would see it. */
#pragma once

#include "os/tripwires.h"
#include "sense/probes.h"

void layout_clear(void);

/* Returns false if the page is gone, or would split a huge page. */
bool lay_page(const struct span *page, size_t steps);

void lay_probes(const struct probe_set *set);

/* What lies under the tripwire with this label. Also after the pause. */
struct span span_of_label(uint16_t label);
