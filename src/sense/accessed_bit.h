/* Tells whether probes were touched, from the page tables' accessed bits. The program takes no
 * fault and no system call can fail.
 *
 * MADV_COLD clears the bits and flushes the TLB. /proc/PID/smaps counts them per mapping, so while
 * it is being read each probe is made a mapping of its own. */
#pragma once

#include "sense/probes.h"

/* Drops the probes that cannot be armed. */
void accessed_bit_arm(struct probe_set *set);

/* Fills in the results, and drops the probes that have none to trust. Returns false, with a note
 * set, if it could read nothing. */
bool accessed_bit_read(struct probe_set *set);
