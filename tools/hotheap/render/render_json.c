/* The report as it was read, with its sites in order. */
#include "render/render.h"

#include "document/report.h"
#include "document/sorting.h"
#include "support/json_output.h"

void render_json(FILE *out, const json_t *report)
{
    json_t *const copy = json_copy((json_t *)report);
    json_object_set_new(copy, "sites",
                        sorted_by(json_object_get(report, "sites"), "live_bytes", LARGEST_FIRST));
    const json_t *const conservative = managed_part(report, "conservative_sites");
    if (json_is_array(conservative)) {
        json_t *const managed = json_copy(json_object_get(report, "managed"));
        json_object_set_new(managed, "conservative_sites",
                            sorted_by(conservative, "pins_bytes", LARGEST_FIRST));
        json_object_set_new(copy, "managed", managed);
    }
    write_json(out, copy);
    json_decref(copy);
}
