#include "render/protobuf.h"

#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

enum wire_type {
    VARINT = 0,
    LENGTH_DELIMITED = 2,
};

enum {
    LONGEST_VARINT = 10
};

static unsigned char *room_for(struct message *message, size_t length)
{
    if (message->length + length >= message->capacity) {
        message->capacity = 2 * (message->length + length) + 64;
        message->bytes = allocated(realloc(message->bytes, message->capacity));
    }
    return message->bytes + message->length;
}

void add_varint(struct message *message, uint64_t value)
{
    unsigned char *next = room_for(message, LONGEST_VARINT);
    for (; value >= 0x80; value >>= 7)
        *next++ = (unsigned char)(value | 0x80);
    *next++ = (unsigned char)value;
    message->length = (size_t)(next - message->bytes);
}

void add_number_field(struct message *message, unsigned field, uint64_t value)
{
    add_varint(message, field << 3 | VARINT);
    add_varint(message, value);
}

static void add_bytes_field(struct message *message, unsigned field, const void *bytes,
                            size_t length)
{
    add_varint(message, field << 3 | LENGTH_DELIMITED);
    add_varint(message, length);
    if (length > 0)
        memcpy(room_for(message, length), bytes, length);
    message->length += length;
}

void add_string_field(struct message *message, unsigned field, const char *string)
{
    add_bytes_field(message, field, string, strlen(string));
}

void add_nested_field(struct message *message, unsigned field, struct message inner)
{
    add_bytes_field(message, field, inner.bytes, inner.length);
    free(inner.bytes);
}
