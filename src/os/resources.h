/* What the machine and the container let this process use. */
#pragma once

#include "base/macros.h"

/* The least of the machine's memory and the limits of the cgroups around the process. */
size_t usable_memory(void);

/* SIZE_MAX if there is no limit. */
size_t usable_address_space(void);
