/* Asks libunwind for the unwind rule at a return address.
 *
 * libunwind never sees the real stack. It unwinds one frame of a pretend process whose registers
 * are symbols, and the rule is read off the result. So it cannot fault, has no use for the pipe
 * with which it tests addresses, and never takes the loader's lock. */
#pragma once

#include "os/modules.h"
#include "os/unwind_rule.h"

/* Loads libunwind privately: in the global scope its _Unwind_* functions would displace libgcc's.
 * Call once, from a constructor. Sets a note if it fails. */
void unwinder_load(void);

/* Called under the lock of the call sites. */
struct unwind_rule unwinder_rule_at(const struct module *module, uintptr_t return_address);

/* The block from malloc that only we point to, or NULL. */
const void *unwinder_memory(void);

/* Whether this thread is starting libunwind, whose pipe2 must then be refused, and whose
 * allocations are not the program's. */
bool unwinder_is_starting(void);
