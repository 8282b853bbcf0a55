#pragma once

#include "os/call_sites.h"
#include "report/json_writer.h"

/* `module` is NULL for generated code. */
void write_frame(struct json_writer *json, const struct module *module, uintptr_t return_address);

/* Writes the key "frames". */
void write_frames(struct json_writer *json, const struct call_id *calls, size_t count);
