/* Allocation for a short-lived command: running out of memory ends it with a message. */
#pragma once

#include <stddef.h>

/* Returns its argument, the result of an allocation, unless that is NULL. */
void *allocated(void *block) __attribute__((returns_nonnull));

/* Says that about so much is going to be allocated. A large amount then gets huge pages. */
void expect_allocations(size_t bytes);

/* Makes room for one more element in an array that holds `count`, and that only this has sized. */
void *with_room(void *array, size_t count, size_t element_size) __attribute__((returns_nonnull));

/* These return strings that the caller frees. */
char *copy_of(const char *string) __attribute__((returns_nonnull));
char *formatted(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));
