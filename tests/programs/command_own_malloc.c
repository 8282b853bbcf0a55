/* A program with an allocator of its own, which a preloaded one cannot displace. */
#include <stdlib.h>
#include <string.h>

enum {
    ALIGNMENT = 16,
    HEAP_BYTES = 1 << 22
};

static _Alignas(ALIGNMENT) char heap[HEAP_BYTES];
static size_t used;

static void *take(size_t size)
{
    if (size >= HEAP_BYTES - used)
        return NULL;
    void *const block = heap + used;
    used += (size / ALIGNMENT + 1) * ALIGNMENT;
    return block;
}

void *malloc(size_t size)
{
    return take(size);
}

void *calloc(size_t count, size_t size)
{
    return take(count * size);
}

void *realloc(void *block, size_t size)
{
    void *const moved = take(size);
    return moved && block ? memmove(moved, block, size) : moved;
}

void free(void *block)
{
    (void)block;
}

int main(void)
{
    char *const copy = strdup("from the C library");
    const int failed = !copy || used == 0;
    free(copy);
    return failed;
}
