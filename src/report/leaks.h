/* The report's figures from conservative collection. */
#pragma once

#include "report/json_writer.h"
#include "report/snapshot.h"

/* The key `gc`. */
void write_collections(struct json_writer *json);

/* Whether a site needs a row for their sake. */
bool site_has_findings(struct site_id id);

/* A site's keys `leaked_bytes` and `leaks`. */
void write_site_leaks(struct json_writer *json, struct site_id id, struct usage usage);
