/* Whether a run leaked, once the user's suppressions are taken off its reports. */
#pragma once

#include "run/suppressions.h"

/* Moves what is suppressed to `gc.suppressed_bytes`, in memory. As in LeakSanitizer, the blocks
 * that were lost only through a suppressed one go with it. */
void suppress_leaks(json_t *report, const struct suppressions *suppressions);

/* Those still there, and those that were reclaimed. */
double all_leaked_bytes(const json_t *report);

/* Whether its figures are those of the process's end. Takes NULL too. */
bool has_final_leak_check(const json_t *report);
