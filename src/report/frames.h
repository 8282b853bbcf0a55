#pragma once

#include "os/call_sites.h"
#include "report/json_writer.h"

/* Writes the key "frames". */
void write_frames(struct json_writer *json, const struct call_id *calls, size_t count);
