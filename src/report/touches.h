/* What the report says of the mprotect sensor, and of how each site's memory is used. */
#pragma once

#include "base/options.h"
#include "malloc/spans.h"
#include "report/json_writer.h"

/* The groups that hold a site's memory. Shared slabs are left out: their use may be another's. */
struct site_groups {
    struct {
        struct group_id group;
        float bytes; /* 0 if the entry is not in use */
    } all[4];
};

void site_groups_add(struct site_groups *groups, struct group_id group, size_t bytes);

/* Writes "idle_seconds", "page_utilisation" and "touches". A site that has freed most of its memory
 * is described by the groups that it had at the peak. */
void write_site_use(struct json_writer *json, const struct site_groups *now,
                    const struct site_groups *at_peak, struct moment time);

/* Writes the sensor's "name", and its figures of faults and watches. */
void write_sensor_kind(struct json_writer *json, enum sensor_choice chosen);
