/* Gives each distinct key a number, from 0 up in the order that they are first seen. */
#pragma once

#include <stddef.h>

struct numbering;

struct numbering *numbering_new(void);
void numbering_free(struct numbering *numbering);

/* A new key is copied, and its number is the count of those before it. */
size_t number_of(struct numbering *numbering, const void *key, size_t length);
size_t number_of_string(struct numbering *numbering, const char *string);
size_t number_of_amount(struct numbering *numbering, double amount);

size_t numbering_count(const struct numbering *numbering);

/* The copy, with a NUL after it. It lasts as long as the numbering. */
const char *numbered_key(const struct numbering *numbering, size_t number);
