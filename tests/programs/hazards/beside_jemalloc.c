/* Links the shared jemalloc and uses its own interface beside malloc, as Debian's redis does. */
#include "handover.h"

#include <jemalloc/jemalloc.h>

static void *allocate_extended(size_t size)
{
    return mallocx(size, 0);
}

static size_t measure_extended(void *block)
{
    return sallocx(block, 0);
}

static void *reallocate_extended(void *block, size_t size)
{
    return rallocx(block, size, 0);
}

static void release_extended(void *block)
{
    dallocx(block, 0);
}

static void release_sized(void *block)
{
    sdallocx(block, malloc_usable_size(block), 0);
}

static void mallocx_to_free(char **arguments)
{
    hand_over(allocate_extended, standard_functions);
}

static void malloc_to_dallocx(char **arguments)
{
    hand_over(malloc, (struct receiver){malloc_usable_size, realloc, release_extended});
    hand_over(malloc, (struct receiver){malloc_usable_size, realloc, release_sized});
}

static void jemalloc_alone(char **arguments)
{
    hand_over(allocate_extended,
              (struct receiver){measure_extended, reallocate_extended, release_sized});
}

static size_t allocated_by_jemalloc(void)
{
    uint64_t epoch = 1;
    size_t allocated = 0;
    size_t length = sizeof allocated;
    CHECK(mallctl("epoch", NULL, NULL, &epoch, sizeof epoch) == 0);
    CHECK(mallctl("stats.allocated", &allocated, &length, NULL, 0) == 0);
    return allocated;
}

static void control(char **arguments)
{
    struct ballast *const ballast = start_background_thread();
    bool enable = true;
    CHECK(mallctl("background_thread", NULL, NULL, &enable, sizeof enable) == 0);
    const size_t before = allocated_by_jemalloc();
    void *const block = mallocx(16 * MIB, 0);
    CHECK(allocated_by_jemalloc() >= before + 16 * MIB);
    free(block);
    CHECK(allocated_by_jemalloc() < before + 16 * MIB);
    CHECK(mallctl("arena.4096.purge", NULL, NULL, NULL, 0) == 0);
    free_ballast(ballast);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(mallocx_to_free),
        SCENARIO(malloc_to_dallocx),
        SCENARIO(jemalloc_alone),
        SCENARIO(control),
    };
    CHECK(is_in_module(malloc, "libhotheap") && is_in_module(mallocx, "libjemalloc"));
    return RUN_SCENARIO(argv, scenarios);
}
