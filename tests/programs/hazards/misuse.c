/* misuse SCENARIO SIZE: breaks the rules of the heap with blocks of that size. */
#include "exercise.h"

#include <sys/mman.h>
#include <sys/resource.h>

static size_t size;
static _Alignas(64) char static_data[256];

/* Neighbours on both sides keep the block's slab in use. */
static char *new_block(void)
{
    CHECK(opaque(malloc(size)));
    char *const block = malloc(size);
    CHECK(block && opaque(malloc(size)));
    return memset(block, 'm', size);
}

static void *release(void *block)
{
    free(opaque(block));
    return NULL;
}

static void release_in_thread(void *block)
{
    join_thread(start_thread(release, block));
}

/* A free from another thread may only be looked at when the owner next needs blocks. */
static void reuse_free_blocks(void)
{
    for (size_t done = 0; done < 4 * MIB; done += size)
        CHECK(opaque(malloc(size)));
}

static void twice(char **arguments)
{
    char *const block = new_block();
    release(block);
    release(block);
}

static void twice_with_another_between(char **arguments)
{
    char *const first = new_block();
    char *const second = new_block();
    release(first);
    release(second);
    release(first);
}

static void twice_with_many_between(char **arguments)
{
    static char *blocks[300];
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        blocks[i] = new_block();
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        release(blocks[i]);
    release(blocks[0]);
}

static void here_then_in_a_thread(char **arguments)
{
    char *const block = new_block();
    release(block);
    release_in_thread(block);
    reuse_free_blocks();
}

static void in_a_thread_then_here(char **arguments)
{
    char *const block = new_block();
    release_in_thread(block);
    release(block);
    reuse_free_blocks();
}

static void in_two_threads(char **arguments)
{
    char *const block = new_block();
    release_in_thread(block);
    release_in_thread(block);
    reuse_free_blocks();
}

static void realloc_after_free(char **arguments)
{
    char *const block = new_block();
    release(block);
    opaque(realloc(opaque(block), 4 * size));
}

static void on_the_stack(char **arguments)
{
    _Alignas(64) char local[256] = "";
    release(local + 64);
}

static void in_static_data(char **arguments)
{
    release(static_data + 64);
}

static void in_own_mapping(char **arguments)
{
    char *const page = mmap(NULL, 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(page != MAP_FAILED);
    release(page + 64);
}

static void unmapped(char **arguments)
{
    release((void *)0x10000);
}

static void beyond_the_address_space(char **arguments)
{
    release((void *)0xdeadbeefdeadbee0);
}

static void interior(char **arguments)
{
    release(new_block() + size / 32 * 16);
}

static void interior_in_a_thread(char **arguments)
{
    release_in_thread(new_block() + size / 32 * 16);
    reuse_free_blocks();
}

static void misaligned(char **arguments)
{
    release(new_block() + 1);
}

static void realloc_of_static_data(char **arguments)
{
    opaque(realloc(opaque(static_data + 64), size));
}

static void realloc_of_interior(char **arguments)
{
    opaque(realloc(opaque(new_block() + size / 32 * 16), 4 * size));
}

/* An allocator that kept links in free blocks would hand out static_data, or crash. */
static void overwritten_free_blocks(char **arguments)
{
    static char *blocks[64];
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        blocks[i] = new_block();
    for (size_t i = 0; i < COUNT_OF(blocks); i += 2) {
        release(blocks[i]);
        release_in_thread(blocks[i + 1]);
    }
    for (size_t i = 0; i < COUNT_OF(blocks); i++) {
        for (size_t word = 0; word < size / sizeof(char *); word++)
            ((char **)blocks[i])[word] = static_data;
    }
    size_t reused = 0;
    for (size_t done = 0; done < 4 * MIB; done += size) {
        const char *const block = opaque(malloc(size));
        CHECK(block && (uintptr_t)block - (uintptr_t)static_data >= sizeof static_data);
        for (size_t i = 0; i < COUNT_OF(blocks); i++)
            reused += block == blocks[i];
    }
    CHECK(reused > 0 && reused <= COUNT_OF(blocks));
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(twice),
        SCENARIO(twice_with_another_between),
        SCENARIO(twice_with_many_between),
        SCENARIO(here_then_in_a_thread),
        SCENARIO(in_a_thread_then_here),
        SCENARIO(in_two_threads),
        SCENARIO(realloc_after_free),
        SCENARIO(on_the_stack),
        SCENARIO(in_static_data),
        SCENARIO(in_own_mapping),
        SCENARIO(unmapped),
        SCENARIO(beyond_the_address_space),
        SCENARIO(interior),
        SCENARIO(interior_in_a_thread),
        SCENARIO(misaligned),
        SCENARIO(realloc_of_static_data),
        SCENARIO(realloc_of_interior),
        SCENARIO(overwritten_free_blocks),
    };
    const struct rlimit no_core_file = {0, 0};
    CHECK(argc == 3 && setrlimit(RLIMIT_CORE, &no_core_file) == 0);
    size = strtoul(argv[2], NULL, 10);
    return RUN_SCENARIO(argv, scenarios);
}
