/* The words that may be raw pointers into the managed heap, with any colour taken off. All but
 * the first function are for pauses. */
#pragma once

#include "base/range.h"

struct stopped_world;

/* `address` is within the used addresses. */
typedef void pointer_visitor(uintptr_t address, void *context);

void visit_pointers_in(struct range words, pointer_visitor *visit, void *context);

/* Registers, stacks, variables, added ranges and hh_pin. */
void visit_root_pointers(const struct stopped_world *world, pointer_visitor *visit, void *context);

/* Those in every known conservative object. */
void visit_conservative_pointers(pointer_visitor *visit, void *context);
