/* The functions that a module's file names in its symbol tables. Does not allocate. */
#pragma once

#include "os/modules.h"

/* Visits none if the file is gone, or is no longer the one that was loaded. */
typedef void function_visitor(const char *name, struct range addresses, void *context);
void module_visit_functions(const struct module *module, function_visitor *visit, void *context);
