/* What the report says of NUMA nodes. */
#pragma once

#include "profile/touches.h"
#include "report/json_writer.h"

/* Writes "numa". */
void write_numa(struct json_writer *json);

/* Writes the "remote" of a site or a type. */
void write_remote(struct json_writer *json, struct remoteness remoteness);
