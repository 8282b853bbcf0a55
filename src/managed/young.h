/* Young collections, for the collector's thread. Each is one pause, in which the old generation's
 * work rests too. */
#pragma once

#include "base/macros.h"

void collect_young(void);

/* Does so if eden or the remembered set is full. Returns whether it did. Not between the end of a
 * marking and the end of its sweep, when the maps of old pages are out of date. */
bool collect_young_if_due(void);

/* The rest is for other pauses. */

/* Makes all that is young old, without looking at it. */
void tenure_all(void);

/* Lets go of the old pages that promotion was filling. */
void forget_promotion_buffers(void);
