/* Allocates from several call sites, and prints how their blocks lie. */

#include "programs/support.h"

enum {
    BLOCKS = 200000,
    SIZE = 64,
    PAGE = 4096
};

static void *firsts[BLOCKS];
static void *seconds[BLOCKS];

static int by_address(const void *a, const void *b)
{
    const uintptr_t left = *(const uintptr_t *)a / PAGE, right = *(const uintptr_t *)b / PAGE;
    return (left > right) - (left < right);
}

/* Prints how many blocks of the second kind share a page with one of the first. The early ones,
 * from which the sites were learned, are left out. */
static void print_mixing(void)
{
    enum {
        LEARNING = BLOCKS / 2,
        REST = BLOCKS - LEARNING
    };
    qsort(firsts + LEARNING, REST, sizeof(void *), by_address);
    size_t mixed = 0;
    for (size_t i = LEARNING; i < BLOCKS; i++)
        mixed += bsearch(&seconds[i], firsts + LEARNING, REST, sizeof(void *), by_address) != NULL;
    printf("%zu\n", mixed);
}

static void *(*wrapper)(size_t);

OWN_FRAME static void *first_caller(void)
{
    return memset(wrapper(SIZE), 1, SIZE);
}

OWN_FRAME static void *second_caller(void)
{
    return memset(wrapper(SIZE), 2, SIZE);
}

static void interleave(void *(*allocate)(size_t))
{
    wrapper = allocate;
    for (size_t i = 0; i < BLOCKS; i++) {
        firsts[i] = first_caller();
        seconds[i] = second_caller();
    }
    print_mixing();
}

OWN_FRAME static void *xmalloc(size_t size)
{
    void *const block = malloc(size);
    CHECK(block);
    return block;
}

OWN_FRAME static void *xcalloc(size_t size)
{
    return opaque(calloc(1, size));
}

OWN_FRAME static void *xrealloc(size_t size)
{
    return opaque(realloc(opaque(NULL), size));
}

OWN_FRAME static void *middle_layer(size_t size)
{
    return opaque(xmalloc(size));
}

OWN_FRAME static void *outer_layer(size_t size)
{
    return opaque(middle_layer(size));
}

/* Its frame has a different size at each call. */
OWN_FRAME static void *with_scratch_space(size_t size)
{
    static size_t calls;
    char scratch[16 + calls++ % 7 * 48];
    opaque(scratch);
    return opaque(malloc(size));
}

static void direct(char **arguments)
{
    (void)arguments;
    interleave(malloc);
}

#define THROUGH(function)                            \
    static void through_##function(char **arguments) \
    {                                                \
        (void)arguments;                             \
        interleave(function);                        \
    }

THROUGH(xmalloc)
THROUGH(xcalloc)
THROUGH(xrealloc)
THROUGH(outer_layer)
THROUGH(with_scratch_space)

/* The light caller keeps one block in a thousand. */
static void one_light_caller(char **arguments)
{
    (void)arguments;
    wrapper = malloc;
    for (size_t i = 0; i < BLOCKS; i++) {
        firsts[i] = first_caller();
        seconds[i] = second_caller();
        if (i % 1000)
            free(seconds[i]);
    }
    print_mixing();
}

/* A different path to malloc for each value of `bits`. */
static void *descend(unsigned bits, unsigned depth, size_t size);

#define STEP(name)                                                          \
    OWN_FRAME static void *name(unsigned bits, unsigned depth, size_t size) \
    {                                                                       \
        return opaque(descend(bits, depth, size));                          \
    }

STEP(go_north)
STEP(go_south)
STEP(go_east)
STEP(go_west)
STEP(go_up)
STEP(go_down)
STEP(go_in)
STEP(go_out)

OWN_FRAME static void *descend(unsigned bits, unsigned depth, size_t size)
{
    static void *(*const steps[])(unsigned, unsigned, size_t) = {
        go_north, go_south, go_east, go_west, go_up, go_down, go_in, go_out};
    return opaque(depth ? steps[bits % 8](bits / 8, depth - 1, size) : malloc(size));
}

/* 32768 distinct stacks, twice what the table holds. Large blocks are all recorded. */
static void too_many_stacks(char **arguments)
{
    (void)arguments;
    for (unsigned bits = 0; bits < 32768; bits++) {
        firsts[bits] = descend(bits, 5, 40 * KIB);
        CHECK(firsts[bits]);
    }
}

#define TWICE(statement) statement statement
#define TIMES_32(statement) TWICE(TWICE(TWICE(TWICE(TWICE(statement)))))

/* Each use is a call site of its own, which holds a heavy amount in one size class. */
#define HOLD_AT_NEW_SITE                                 \
    for (size_t held = 0; held < 4 * MIB; held += *size) \
        count = hold(count, malloc(*size), *size);

OWN_FRAME static size_t hold(size_t count, void *block, size_t size)
{
    CHECK(block);
    *(size_t *)block = size;
    firsts[count] = block;
    return count + 1;
}

/* 128 call sites, each heavy in 12 size classes: more than there are pools. */
static void too_many_heavy_sites(char **arguments)
{
    (void)arguments;
    static const size_t sizes[] = {4368, 4672, 4992, 5440,  5952,  6528,
                                   7232, 8192, 9344, 10880, 13056, 16384};
    for (const size_t *size = sizes; size < sizes + COUNT_OF(sizes); size++) {
        size_t count = 0;
        TIMES_32(TWICE(TWICE(HOLD_AT_NEW_SITE)))
        for (size_t i = 0; i < count; i++) {
            CHECK(*(size_t *)firsts[i] == *size);
            free(firsts[i]);
        }
    }
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario scenarios[] = {
        SCENARIO(direct),
        SCENARIO(through_xmalloc),
        SCENARIO(through_xcalloc),
        SCENARIO(through_xrealloc),
        SCENARIO(through_outer_layer),
        SCENARIO(through_with_scratch_space),
        SCENARIO(one_light_caller),
        SCENARIO(too_many_stacks),
        SCENARIO(too_many_heavy_sites),
    };
    return RUN_SCENARIO(argv, scenarios);
}
