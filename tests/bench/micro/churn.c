/* One thread that allocates and frees while its live size stays level. */

#include "micro.h"

#define KIB ((size_t)1024)

/* Short-lived blocks of one size: the bare cost of the two fast paths. */
uint64_t churn_one_site(void)
{
    enum {
        LIVE = 256,
        STEPS = 60000000,
        SIZE = 48
    };
    uint64_t *blocks[LIVE] = {0};
    uint64_t sum = 0;
    for (uint64_t step = 0; step < STEPS; step++) {
        sum += retire(blocks[step % LIVE]);
        blocks[step % LIVE] = stamp(malloc(SIZE), SIZE, step);
    }
    return sum + retire_all(blocks, LIVE);
}

enum {
    SITES = 8
};
typedef uint64_t *site_function(uint32_t random);

/* Replaces random members of a working set. Sites take turns, so that the time goes to the
 * allocator rather than to mispredicted calls. */
static uint64_t replace_at_random(site_function *const sites[SITES], size_t live, size_t steps)
{
    uint64_t **const blocks = checked(calloc(live, sizeof *blocks));
    uint64_t state = 1, sum = 0;
    for (size_t step = 0; step < steps; step++) {
        const size_t victim = (next_random(&state) * live) >> 32;
        sum += retire(blocks[victim]);
        blocks[victim] = sites[step % SITES](next_random(&state));
    }
    sum += retire_all(blocks, live);
    free(blocks);
    return sum;
}

#define DEFINE_SITE(name, allocate, smallest, largest)                          \
    static DISTINCT uint64_t *name(uint32_t random)                             \
    {                                                                           \
        const size_t size = (smallest) + random % ((largest) + 1 - (smallest)); \
        return stamp(allocate(size), size, random);                             \
    }

DEFINE_SITE(new_pair, malloc, 16, 32)
DEFINE_SITE(new_word, malloc, 16, 64)
DEFINE_SITE(new_node, malloc, 32, 96)
DEFINE_SITE(new_name, malloc, 16, 128)
DEFINE_SITE(new_entry, malloc, 48, 80)
DEFINE_SITE(new_line, malloc, 16, 256)
DEFINE_SITE(new_record, malloc, 128, 384)
DEFINE_SITE(new_text, malloc, 64, 1024)

uint64_t churn_many_sites(void)
{
    static site_function *const sites[SITES] = {new_pair,  new_word, new_node,   new_name,
                                                new_entry, new_line, new_record, new_text};
    return replace_at_random(sites, 20000, 20000000);
}

static DISTINCT void *xmalloc(size_t size)
{
    return checked(malloc(size));
}

DEFINE_SITE(wrapped_key, xmalloc, 64, 64)
DEFINE_SITE(wrapped_value, xmalloc, 64, 64)
DEFINE_SITE(wrapped_link, xmalloc, 64, 64)
DEFINE_SITE(wrapped_string, xmalloc, 16, 128)

/* Each caller holds about 4 MiB, and only the frame above the wrapper tells them apart. */
uint64_t churn_through_wrapper(void)
{
    static site_function *const sites[SITES] = {wrapped_key,    wrapped_value, wrapped_link,
                                                wrapped_string, wrapped_key,   wrapped_value,
                                                wrapped_link,   wrapped_string};
    return replace_at_random(sites, 256 * KIB, 6000000);
}

/* Builds a structure of 10 MiB and drops it, as a parser or a request handler does. */
uint64_t churn_in_batches(void)
{
    enum {
        BATCH = 160000,
        BATCHES = 150
    };
    static uint64_t *blocks[BATCH];
    uint64_t sum = 0;
    for (int batch = 0; batch < BATCHES; batch++) {
        for (size_t i = 0; i < BATCH; i += 2) {
            blocks[i] = stamp(malloc(32), 32, i);
            blocks[i + 1] = stamp(malloc(96), 96, i);
        }
        sum += retire_all(blocks, BATCH);
    }
    return sum;
}

/* From 32 KiB to 1 MiB, each doubling as likely as the next. Every page is written, so giving
 * memory back too eagerly costs the page faults that it would cost a real program. */
uint64_t churn_large_blocks(void)
{
    enum {
        LIVE = 64,
        STEPS = 170000,
        WORDS_PER_PAGE = 512
    };
    uint64_t *blocks[LIVE] = {0};
    uint64_t state = 1, sum = 0;
    for (uint64_t step = 0; step < STEPS; step++) {
        const size_t least = 32 * KIB << next_random(&state) % 5;
        const size_t size = least + next_random(&state) % least;
        uint64_t **const slot = &blocks[next_random(&state) % LIVE];
        sum += retire(*slot);
        *slot = stamp(malloc(size), size, step);
        for (size_t word = 0; word < size / sizeof **slot; word += WORDS_PER_PAGE)
            (*slot)[word] = step;
    }
    return sum + retire_all(blocks, LIVE);
}
