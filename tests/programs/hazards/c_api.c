/* The malloc family behaves as glibc's does. */
#include "exercise.h"
#include "process.h"

#include <dlfcn.h>
#include <gnu/lib-names.h>
#include <sys/mman.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
void *__libc_memalign(size_t alignment, size_t size);
void *__libc_valloc(size_t size);
void *__libc_pvalloc(size_t size);
void __libc_free(void *block);
/* C23; older versions of glibc lack them. */
void free_sized(void *block, size_t size);
void free_aligned_sized(void *block, size_t alignment, size_t size);

#define PAGE ((size_t)getpagesize())

static const size_t sizes[] = {0, 1, 17, 1000, 4096, 4097, 32 * KIB, 32 * KIB + 1, 3 * MIB};

#define CHECK_REFUSED(call, error) (errno = 0, CHECK(opaque(call) == NULL && errno == (error)))

static void *checked(void *block, size_t alignment, size_t size)
{
    CHECK(block && (uintptr_t)opaque(block) % alignment == 0);
    CHECK(malloc_usable_size(block) >= size);
    return memset(block, 'c', malloc_usable_size(block));
}

static void supplied_by_library(char **names)
{
    for (; *names; names++)
        if (!is_in_module(dlsym(RTLD_DEFAULT, *names), "libhotheap"))
            puts(*names);
}

static void impossible_sizes(char **arguments)
{
    const size_t impossible[] = {SIZE_MAX,    SIZE_MAX - 15,           SIZE_MAX - PAGE,
                                 PTRDIFF_MAX, (size_t)PTRDIFF_MAX + 1, (size_t)1 << 60};
    for (size_t i = 0; i < COUNT_OF(impossible); i++) {
        const size_t huge = opaque_size(impossible[i]);
        CHECK_REFUSED(malloc(huge), ENOMEM);
        CHECK_REFUSED(calloc(1, huge), ENOMEM);
        CHECK_REFUSED(memalign(64 * KIB, huge), ENOMEM);
        CHECK_REFUSED(aligned_alloc(64, huge), ENOMEM);
        CHECK_REFUSED(valloc(huge), ENOMEM);
        CHECK_REFUSED(pvalloc(huge), ENOMEM);
        void *result = &result;
        CHECK(posix_memalign(&result, 64, huge) == ENOMEM && result == &result);
        for (size_t n = 0; n < COUNT_OF(sizes); n++) {
            const size_t size = sizes[n];
            void *const block = checked(malloc(size), 16, size);
            CHECK_REFUSED(realloc(opaque(block), huge), ENOMEM);
            CHECK(is_filled(block, 'c', size));
            free(block);
        }
    }
}

static void overflowing_products(char **arguments)
{
    /* They wrap to 0, 2 and 1. */
    static const size_t factors[][2] = {
        {(size_t)1 << 32, (size_t)1 << 32}, {SIZE_MAX / 2 + 2, 2}, {SIZE_MAX, SIZE_MAX}};
    void *const block = checked(reallocarray(NULL, 10, 10), 16, 100);
    for (size_t i = 0; i < COUNT_OF(factors); i++) {
        const size_t count = opaque_size(factors[i][0]);
        CHECK_REFUSED(calloc(count, factors[i][1]), ENOMEM);
        CHECK_REFUSED(reallocarray(opaque(block), count, factors[i][1]), ENOMEM);
    }
    void *const grown = reallocarray(block, 1000, 1000);
    CHECK(grown && is_filled(grown, 'c', 100));
    free(checked(grown, 16, 1000 * 1000));
}

static void zero_and_null(char **arguments)
{
    void *const empty[] = {malloc(0),    malloc(0),        calloc(0, 8),
                           calloc(8, 0), realloc(NULL, 0), aligned_alloc(64, 0),
                           pvalloc(0)};
    for (size_t i = 0; i < COUNT_OF(empty); i++) {
        checked(empty[i], 16, 0);
        for (size_t j = 0; j < i; j++)
            CHECK(opaque(empty[i]) != empty[j]);
    }
    for (size_t i = 0; i < COUNT_OF(empty); i++)
        free(empty[i]);
    free(NULL);
    CHECK(malloc_usable_size(NULL) == 0);
}

static size_t bytes_in_use(void)
{
    const struct mallinfo2 info = mallinfo2();
    return info.uordblks + info.hblkhd;
}

static void realloc_to_zero_frees(char **arguments)
{
    const size_t before = bytes_in_use();
    for (int i = 0; i < 500; i++) {
        for (size_t n = 0; n < COUNT_OF(sizes); n++) {
            const size_t size = sizes[n];
            CHECK(realloc(malloc(size), 0) == NULL);
            CHECK(reallocarray(malloc(size), 0, 8) == NULL);
        }
    }
    CHECK(bytes_in_use() < before + 4 * MIB);
}

static void calloc_clears_reused_blocks(char **arguments)
{
    for (int i = 0; i < 50; i++) {
        for (size_t n = 0; n < COUNT_OF(sizes); n++) {
            const size_t size = sizes[n];
            void *const block = calloc(size, 1);
            CHECK(block && is_filled(block, 0, size));
            free(checked(block, 16, size));
        }
    }
}

static void aligned_forms(char **arguments)
{
    for (size_t n = 0; n < COUNT_OF(sizes); n++) {
        const size_t size = sizes[n];
        for (size_t alignment = sizeof(void *); alignment <= 8 * MIB; alignment *= 2) {
            /* Several at once, as the first block of a slab is aligned by luck. */
            void *blocks[] = {memalign(alignment, size), aligned_alloc(alignment, size), NULL};
            CHECK(posix_memalign(&blocks[2], alignment, size) == 0);
            for (size_t i = 0; i < COUNT_OF(blocks); i++) {
                checked(blocks[i], alignment < 16 ? 16 : alignment, size);
                void *const grown = realloc(blocks[i], size + 100);
                CHECK(grown && is_filled(grown, 'c', size));
                free(grown);
            }
        }
        checked(valloc(size), PAGE, size);
        checked(pvalloc(size), PAGE, (size + PAGE - 1) / PAGE * PAGE);
    }
}

/* It rounds up as memalign does before glibc 2.38, and refuses since. */
static void check_aligned_alloc_follows_glibc(size_t alignment)
{
    void *const glibc = dlopen(LIBC_SO, RTLD_NOW | RTLD_NOLOAD);
    __typeof__(aligned_alloc) *const original = dlsym(glibc, "aligned_alloc");
    CHECK(original && original != aligned_alloc);
    if (original(alignment, 8))
        checked(aligned_alloc(alignment, 8), 16, 8);
    else
        CHECK_REFUSED(aligned_alloc(alignment, 8), EINVAL);
}

static void odd_alignments(char **arguments)
{
    static const size_t invalid[] = {0, 1, 4, 24, 100, SIZE_MAX};
    void *result = &result;
    for (size_t i = 0; i < COUNT_OF(invalid); i++)
        CHECK(posix_memalign(&result, invalid[i], 8) == EINVAL && result == &result);
    CHECK(posix_memalign(&result, opaque_size((size_t)1 << 62), 8) == ENOMEM);
    CHECK_REFUSED(memalign(opaque_size(SIZE_MAX), 8), EINVAL);
    check_aligned_alloc_follows_glibc(opaque_size(0));
    check_aligned_alloc_follows_glibc(opaque_size(48));
    /* memalign rounds up to a power of two. */
    for (int i = 0; i < 10; i++) {
        checked(memalign(opaque_size(0), 8), 16, 8);
        checked(memalign(opaque_size(48), 8), 64, 8);
        checked(memalign(opaque_size(5000), 8), 8192, 8);
    }
}

static void usable_size_is_ours_alone(char **arguments)
{
    for (size_t size = 0; size < 100 * KIB; size += 1 + size / 64) {
        void *blocks[4];
        for (int i = 0; i < 4; i++) {
            blocks[i] = checked(malloc(size), 16, size);
            memset(blocks[i], i, malloc_usable_size(blocks[i]));
        }
        for (int i = 0; i < 4; i++) {
            const size_t usable = malloc_usable_size(blocks[i]);
            void *const grown = realloc(blocks[i], 2 * usable);
            CHECK(grown && is_filled(grown, i, usable));
            free(grown);
        }
    }
}

static void sized_frees(char **arguments)
{
    __auto_type const free_plain = FUNCTION_IN(RTLD_DEFAULT, free_sized);
    __auto_type const free_aligned = FUNCTION_IN(RTLD_DEFAULT, free_aligned_sized);
    free_plain(NULL, 0);
    free_aligned(NULL, 64, 0);
    const size_t before = bytes_in_use();
    for (int i = 0; i < 500; i++) {
        for (size_t n = 0; n < COUNT_OF(sizes); n++) {
            const size_t size = sizes[n];
            free_plain(malloc(size), size);
            free_plain(realloc(malloc(size + 100), size + 1), size + 1);
            free_aligned(aligned_alloc(PAGE, size), PAGE, size);
        }
    }
    CHECK(bytes_in_use() < before + 4 * MIB);
}

static void libc_aliases(char **arguments)
{
    for (size_t n = 0; n < COUNT_OF(sizes); n++) {
        const size_t size = sizes[n];
        __libc_free(checked(malloc(size), 16, size));
        free(checked(__libc_malloc(size), 16, size));
        free(checked(__libc_realloc(malloc(8), size + 1), 16, size + 1));
        free(checked(__libc_memalign(256, size), 256, size));
        free(checked(__libc_valloc(size), PAGE, size));
        free(checked(__libc_pvalloc(size), PAGE, size));
        void *const zeroed = __libc_calloc(1, size);
        CHECK(zeroed && is_filled(zeroed, 0, size));
        free(zeroed);
    }
}

static void *free_all_keeping_errno(void *blocks)
{
    for (void **block = blocks; *block; block++) {
        errno = EDOM;
        free(*block);
        CHECK(errno == EDOM);
    }
    return NULL;
}

/* Frees enough to give pages back. Some are locked, so that doing so fails. */
static void free_keeps_errno(char **arguments)
{
    static void *blocks[2][400];
    for (size_t half = 0; half < 2; half++) {
        for (size_t i = 0; i < COUNT_OF(blocks[0]) - 1; i++) {
            const size_t size = sizes[i % COUNT_OF(sizes)];
            blocks[half][i] = checked(malloc(size), 16, size);
            if (i % 64 == 8)
                CHECK(mlock(blocks[half][i], 1) == 0);
        }
    }
    join_thread(start_thread(free_all_keeping_errno, blocks[0]));
    free_all_keeping_errno(blocks[1]);
}

static void trim_returns_memory(char **arguments)
{
    const size_t before = status_bytes("VmRSS:");
    void *const large = checked(malloc(6 * MIB), 16, 6 * MIB);
    struct ballast *const small = grow_heap(20 * MIB);
    struct ballast *const kept = grow_heap(64 * KIB);
    CHECK(status_bytes("VmRSS:") > before + 20 * MIB);
    free(large);
    free_ballast(small);
    const int released = malloc_trim(0);
    CHECK(released == 0 || released == 1);
    CHECK(status_bytes("VmRSS:") < before + 5 * MIB);
    free_ballast(kept);
}

static void statistics(char **arguments)
{
    const size_t before = bytes_in_use();
    struct ballast *const small = grow_heap(10 * MIB);
    void *const large = malloc(10 * MIB);
    CHECK(bytes_in_use() > before + 19 * MIB && bytes_in_use() < before + 24 * MIB);
    const struct mallinfo2 info = mallinfo2();
    CHECK(info.arena >= info.uordblks);
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
    const struct mallinfo narrow = mallinfo();
    CHECK((size_t)narrow.uordblks + (size_t)narrow.hblkhd > 19 * MIB);
    free_ballast(small);
    free(large);
    CHECK(bytes_in_use() < before + 2 * MIB);
}

static void tuning_and_xml(char **arguments)
{
    CHECK(mallopt(M_ARENA_MAX, 1) == 1 && mallopt(M_MMAP_THRESHOLD, 64 * KIB) == 1);
    allocate_every_way();
    CHECK(malloc_info(0, stdout) == 0);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(supplied_by_library),
        SCENARIO(impossible_sizes),
        SCENARIO(overflowing_products),
        SCENARIO(zero_and_null),
        SCENARIO(realloc_to_zero_frees),
        SCENARIO(calloc_clears_reused_blocks),
        SCENARIO(aligned_forms),
        SCENARIO(odd_alignments),
        SCENARIO(usable_size_is_ours_alone),
        SCENARIO(sized_frees),
        SCENARIO(libc_aliases),
        SCENARIO(free_keeps_errno),
        SCENARIO(trim_returns_memory),
        SCENARIO(statistics),
        SCENARIO(tuning_and_xml),
    };
    return RUN_SCENARIO(argv, scenarios);
}
