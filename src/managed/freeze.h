/* Moves cold objects into cold storage. For the collector's thread. */
#pragma once

#include "base/macros.h"

/* Returns false, with a note, if nothing can be frozen for lack of memory. */
bool freeze_prepare(void);

/* While a relocation is open: freezes the cold objects of the candidates that are marked for it.
 * Returns false, with a note, if the storage failed. No object is lost then. */
bool freeze_pages(void);
