/* What gc=reclaim frees, and what it must not. Collections happen only on request. */
#define PREY_FROM_MALLOC 1
#include "programs/roots/prey.h"

#include <dlfcn.h>
#include <malloc.h>
#include <ucontext.h>

enum {
    FILLING = 0x5a,
    POISON = 0xdb,
};

static const size_t small_and_large[] = {48, 100 * KIB};

/* A block whose address only errands see. */
struct hidden {
    size_t size;
    uintptr_t disguise;
    size_t usable;
};

static char *volatile shown;

static void *hide_new(void *argument)
{
    struct hidden *const hidden = argument;
    void *const block = memset(malloc(hidden->size), FILLING, hidden->size);
    hidden->disguise = disguised(block);
    hidden->usable = malloc_usable_size(block);
    if (hidden->size > 32 * KIB) /* the report counts its padding too */
        hidden->usable = (hidden->usable + PAGE - 1) / PAGE * PAGE;
    return NULL;
}

static struct hidden hidden_new(size_t size)
{
    struct hidden hidden = {.size = size};
    errand(hide_new, &hidden);
    return hidden;
}

static void *show(void *hidden)
{
    shown = undisguised(((struct hidden *)hidden)->disguise);
    return NULL;
}

static void *check_intact(void *argument)
{
    const struct hidden *const hidden = argument;
    CHECK(is_filled(undisguised(hidden->disguise), FILLING, hidden->size));
    return NULL;
}

static size_t reclaimed_by(int collections)
{
    const long before = finding("reclaimed_bytes");
    collect_times(collections);
    return (size_t)(finding("reclaimed_bytes") - before);
}

static void on_the_second_collection(char **arguments)
{
    for (size_t i = 0; i < COUNT_OF(small_and_large); i++) {
        struct hidden hidden = hidden_new(small_and_large[i]);
        const size_t in_use = mallinfo2().uordblks;
        CHECK(reclaimed_by(1) == 0 && (size_t)finding("leaked_bytes") == hidden.usable);
        errand(check_intact, &hidden);
        CHECK(reclaimed_by(1) == hidden.usable);
        CHECK(reclaimed_by(1) == 0 && finding("leaked_bytes") == 0);
        CHECK(i == 0 || mallinfo2().uordblks < in_use - hidden.usable / 2);
    }
}

static void only_if_successive(char **arguments)
{
    for (size_t i = 0; i < COUNT_OF(small_and_large); i++) {
        struct hidden hidden = hidden_new(small_and_large[i]);
        for (int round = 0; round < 3; round++) {
            CHECK(reclaimed_by(1) == 0 && finding("direct_blocks") == 1);
            errand(show, &hidden);
            CHECK(reclaimed_by(1) == 0 && finding("direct_blocks") == 0);
            shown = NULL;
        }
        errand(check_intact, &hidden);
        CHECK(reclaimed_by(2) == hidden.usable);
    }
}

static void *renew(void *argument)
{
    struct hidden *const hidden = argument;
    free(undisguised(hidden->disguise));
    return hide_new(hidden);
}

/* As when messages pass through a pipe: one address is out of sight every time, but no block is. */
static void not_a_new_block_at_the_same_address(char **arguments)
{
    for (size_t i = 0; i < COUNT_OF(small_and_large); i++) {
        struct hidden hidden = hidden_new(small_and_large[i]);
        size_t reuses = 0;
        for (int round = 0; round < 20; round++) {
            const uintptr_t before = hidden.disguise;
            CHECK(reclaimed_by(1) == 0 && finding("direct_blocks") == 1);
            errand(renew, &hidden);
            reuses += hidden.disguise == before;
        }
        CHECK(reuses > 0 && reclaimed_by(2) == hidden.usable);
    }
}

static void *point_first_at_second(void *argument)
{
    const struct hidden *const pair = argument;
    *(void **)undisguised(pair[0].disguise) = undisguised(pair[1].disguise);
    return NULL;
}

static void not_what_a_kept_block_points_to(char **arguments)
{
    struct hidden pair[2] = {[1] = hidden_new(48)};
    CHECK(reclaimed_by(1) == 0);
    pair[0] = hidden_new(48);
    errand(point_first_at_second, pair);
    CHECK(reclaimed_by(1) == 0);
    errand(check_intact, &pair[1]);
    CHECK(reclaimed_by(1) == 2 * 48);
}

static void *show_end(void *argument)
{
    const struct hidden *const hidden = argument;
    shown = (char *)undisguised(hidden->disguise) + hidden->size;
    return NULL;
}

static void *move_into_block(void *unused)
{
    char **const holder = malloc(sizeof *holder);
    *holder = shown;
    shown = (char *)holder;
    return NULL;
}

static void *grow_to_whole_pages(void *argument)
{
    struct hidden *const hidden = argument;
    hidden->size = hidden->usable;
    void *const block = realloc(undisguised(hidden->disguise), hidden->size);
    hidden->disguise = disguised(memset(block, FILLING, hidden->size));
    return NULL;
}

static void not_through_a_pointer_to_its_end(char **arguments)
{
    struct hidden small = hidden_new(4096);
    errand(show_end, &small);
    CHECK(reclaimed_by(3) == 0);
    struct hidden large = hidden_new(100000);
    errand(grow_to_whole_pages, &large);
    errand(show_end, &large);
    errand(move_into_block, NULL);
    CHECK(reclaimed_by(3) == small.usable);
    errand(check_intact, &large);
}

static void *protect(void *hidden)
{
    CHECK(mprotect(undisguised(((struct hidden *)hidden)->disguise), PAGE, PROT_READ) == 0);
    return NULL;
}

static void not_a_block_that_the_program_protected(char **arguments)
{
    struct hidden blocks[] = {hidden_new(PAGE), hidden_new(100 * KIB)};
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        errand(protect, &blocks[i]);
    CHECK(reclaimed_by(3) == 0 && finding("direct_blocks") == 2);
}

static ucontext_t scheduler;

static void collect_on_coroutine(void)
{
    CHECK(reclaimed_by(3) == 0);
}

OWN_FRAME static void hold_below(ucontext_t *coroutine)
{
    void *volatile local = NULL;
    struct hidden hidden = hidden_new(48);
    prey_hide(&(struct prey){.disguise = hidden.disguise}, &local, 0);
    CHECK(swapcontext(&scheduler, coroutine) == 0);
    errand(check_intact, &hidden);
}

static void not_below_a_coroutine_on_the_same_stack(char **arguments)
{
    char stack[64 * KIB];
    ucontext_t coroutine;
    CHECK(getcontext(&coroutine) == 0);
    coroutine.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
    coroutine.uc_link = &scheduler;
    makecontext(&coroutine, collect_on_coroutine, 0);
    hold_below(&coroutine);
}

static void *check_poisoned(void *hidden)
{
    CHECK(is_filled((char *)undisguised(((struct hidden *)hidden)->disguise) + 8, POISON, 2000));
    return NULL;
}

/* Its neighbour keeps the slab, and a free block's first word is the allocator's. */
static void with_poison_under_stress(char **arguments)
{
    CHECK(!hh_set_option("stress", "on"));
    struct hidden neighbour = hidden_new(2048);
    errand(show, &neighbour);
    struct hidden hidden = hidden_new(2048);
    CHECK(reclaimed_by(2) == hidden.usable);
    errand(check_poisoned, &hidden);
}

OWN_FRAME static void lose_first(void)
{
    opaque(malloc(1024));
}

OWN_FRAME static void lose_second(void)
{
    opaque(malloc(MIB));
}

static void *lose_at_several_sites(void *library)
{
    lose_first();
    lose_second();
    opaque(((void *(*)(size_t))dlsym(library, "library_allocate"))(2048));
    opaque(((char *(*)(const char *))dlsym(library, "library_copy"))("lost"));
    return NULL;
}

/* The test reads the report. The argument is the path of library.c. */
static void several_sites(char **arguments)
{
    errand(lose_at_several_sites, dlopen(arguments[0], RTLD_NOW));
    collect_times(3);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(on_the_second_collection),
        SCENARIO(only_if_successive),
        SCENARIO(not_a_new_block_at_the_same_address),
        SCENARIO(not_what_a_kept_block_points_to),
        SCENARIO(not_through_a_pointer_to_its_end),
        SCENARIO(not_a_block_that_the_program_protected),
        SCENARIO(not_below_a_coroutine_on_the_same_stack),
        SCENARIO(with_poison_under_stress),
        SCENARIO(several_sites),
    };
    return RUN_SCENARIO(argv, scenarios);
}
