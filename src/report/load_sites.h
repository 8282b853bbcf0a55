/* What is known of load sites: for the report, and as a profile for later runs. */
#pragma once

#include "report/identity.h"
#include "report/json_writer.h"

void write_load_sites(struct json_writer *json);

/* Writes the file that record_load_sites names, if there is news or this is the exit. Under the
 * report's lock. */
void record_load_sites(const struct identity *identity, bool is_exit);
