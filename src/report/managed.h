/* The report's section on the managed heap. */
#pragma once

#include "report/json_writer.h"

void write_managed_heap(struct json_writer *json);
