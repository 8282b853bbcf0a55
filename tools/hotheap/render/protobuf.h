/* Writes the two kinds of protocol buffer field that a pprof profile has. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Starts as {0}. */
struct message {
    unsigned char *bytes;
    size_t length;
    size_t capacity;
};

/* With no tag: an element of a packed list. */
void add_varint(struct message *message, uint64_t value);

void add_number_field(struct message *message, unsigned field, uint64_t value);
void add_string_field(struct message *message, unsigned field, const char *string);

/* Adds a message or a packed list, and frees it. */
void add_nested_field(struct message *message, unsigned field, struct message inner);
