/* Stack walks while the dynamic loader is busy, and after it has replaced a library. */
#include "odd_stacks.h"
#include "process.h"

#include <link.h>

void *wrapped_malloc(size_t size);

static int allocate_in_callback(struct dl_phdr_info *module, size_t size, void *unused)
{
    allocate_every_way();
    return 0;
}

static void inside_callbacks(char **arguments)
{
    struct churners *const churners = start_churners();
    for (int i = 0; i < 100; i++)
        dl_iterate_phdr(allocate_in_callback, NULL);
    stop_churners(churners);
}

static int wait_in_callback(struct dl_phdr_info *module, size_t size, void *unused)
{
    join_thread(start_thread(allocate_in_thread, NULL));
    grow_heap(SENSED_HEAP_BYTES);
    return 1;
}

/* A walk that took the loader's lock would never finish. */
static void callback_waits_for_allocation(char **arguments)
{
    CHECK(dl_iterate_phdr(wait_in_callback, NULL) == 1);
    allocate_every_way();
    WAIT_UNTIL(background_thread());
}

static void inside_dlopen(char **arguments)
{
    CHECK(dlclose(open_library(arguments[0], RTLD_NOW)) == 0);
}

static void loading_while_threads_allocate(char **arguments)
{
    start_background_thread();
    struct churners *const churners = start_churners();
    for (int i = 0; i < 300; i++) {
        void *const plugin = open_library(arguments[i % 2], RTLD_NOW);
        CHECK(FUNCTION_IN(plugin, wrapped_malloc)(40 * KIB));
        CHECK(dlclose(plugin) == 0);
    }
    stop_churners(churners);
}

static allocator *wrapper;

static void call_wrapper(void)
{
    call_from_two_sites(wrapper, 8 * MIB);
}

/* Where the first plugin kept its return address, the second one's stack has ended. */
static void replaced_library(char **arguments)
{
    void *const first = open_library(arguments[0], RTLD_NOW);
    allocator *const first_wrapper = wrapper = FUNCTION_IN(first, wrapped_malloc);
    call_wrapper();
    CHECK(dlclose(first) == 0);
    wrapper = FUNCTION_IN(open_library(arguments[1], RTLD_NOW), wrapped_malloc);
    CHECK(wrapper == first_wrapper);
    run_as_coroutine(call_wrapper, 32 * KIB);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(inside_callbacks), SCENARIO(callback_waits_for_allocation),
        SCENARIO(inside_dlopen),    SCENARIO(loading_while_threads_allocate),
        SCENARIO(replaced_library),
    };
    return RUN_SCENARIO(argv, scenarios);
}
