/* A trail is a hot page that is protected again after each access, for some dozens of them. A first
 * fault shows only one block and tends to be a read; a trail shows how much of the page is in use.
 */
#pragma once

#include "malloc/spans.h"
#include "os/tripwires.h"

/* In the pause, before the other tripwires are laid. */
void trails_lay(void);

bool is_on_trail(uintptr_t address);

void trails_add(const struct fault *fault);

/* After the watch: draws what conclusions it can, and chooses pages for the trails that ended. */
void trails_review(struct duration watched);

void trails_forget(void);
