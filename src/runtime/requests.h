/* Answers `hotheap top`, through the mailbox that base/mailbox.h describes. */
#pragma once

#include "base/duration.h"

/* For a quiet thread that has descriptors of its own, whenever it is awake. The first call makes
 * its mailbox, which goes when the thread does. */
void requests_serve(struct duration background_cpu);
