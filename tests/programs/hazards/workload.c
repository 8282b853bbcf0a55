/* An ordinary program with a large heap, for tests that change the world around it. */
#include "exercise.h"

static void finish(struct ballast *ballast)
{
    allocate_every_way();
    free_ballast(ballast);
    puts("done");
}

static void briefly(char **arguments)
{
    finish(grow_heap(SENSED_HEAP_BYTES));
}

static void until_sensed(char **arguments)
{
    struct ballast *const ballast = grow_heap(SENSED_HEAP_BYTES);
    WAIT_UNTIL(report_number(arguments[0], "probes") > 0);
    finish(ballast);
}

static void until_report_says(char **arguments)
{
    struct ballast *const ballast = grow_heap(SENSED_HEAP_BYTES);
    WAIT_UNTIL(find_in_report(arguments[0], arguments[1]));
    finish(ballast);
}

/* Goes through ten times its live size, in blocks that cannot reuse each other's slabs. */
static void in_phases(char **arguments)
{
    static void *blocks[SENSED_HEAP_BYTES / 64];
    for (size_t size = 64; size <= 16 * MIB; size *= 4) {
        const size_t count = SENSED_HEAP_BYTES / size;
        for (size_t i = 0; i < count; i++) {
            blocks[i] = malloc(size);
            CHECK(blocks[i]);
            memset(blocks[i], 'w', size);
        }
        for (size_t i = 0; i < count; i++)
            free(blocks[i]);
    }
    until_sensed(arguments);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(briefly),
        SCENARIO(until_sensed),
        SCENARIO(until_report_says),
        SCENARIO(in_phases),
    };
    return RUN_SCENARIO(argv, scenarios);
}
