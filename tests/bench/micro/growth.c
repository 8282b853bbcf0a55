/* Buffers that grow by realloc, and are filled as they grow. */

#include "micro.h"

#include <string.h>

struct buffer {
    unsigned char *bytes;
    size_t size;
};

static void grow(struct buffer *buffer, size_t extra)
{
    buffer->bytes = checked(realloc(buffer->bytes, buffer->size + extra));
    memset(buffer->bytes + buffer->size, (int)(extra % 251), extra);
    buffer->size += extra;
}

static uint64_t discard(struct buffer *buffer)
{
    const uint64_t sum = buffer->bytes[0] + buffer->bytes[buffer->size / 2] + buffer->size;
    free(buffer->bytes);
    *buffer = (struct buffer){0};
    return sum;
}

/* Many strings, appended to in turn a few bytes at a time, up to about 4 KiB each. */
uint64_t growth_in_small_steps(void)
{
    enum {
        BUFFERS = 1000,
        APPENDS = 100,
        REPEATS = 60
    };
    static struct buffer buffers[BUFFERS];
    uint64_t state = 1, sum = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        for (int append = 0; append < APPENDS; append++)
            for (size_t i = 0; i < BUFFERS; i++)
                grow(&buffers[i], 8 + next_random(&state) % 64);
        for (size_t i = 0; i < BUFFERS; i++)
            sum += discard(&buffers[i]);
    }
    return sum;
}

/* Two vectors that double in turn up to 32 MiB, so that neither has the heap to itself. */
uint64_t growth_by_doubling(void)
{
    enum {
        FIRST_SIZE = 64,
        LAST_SIZE = 32 << 20,
        REPEATS = 10
    };
    uint64_t sum = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        struct buffer keys = {0}, values = {0};
        grow(&keys, FIRST_SIZE);
        grow(&values, FIRST_SIZE);
        while (keys.size < LAST_SIZE) {
            grow(&keys, keys.size);
            grow(&values, values.size);
        }
        sum += discard(&keys) + discard(&values);
    }
    return sum;
}
