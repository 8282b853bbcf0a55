/* glibc's own allocator stays reachable: through RTLD_DEEPBIND, or by asking libc for it. */
#include "deep_plugin.h"
#include "handover.h"

/* Arguments: the plugin, and "now" or "lazy". */
static void *open_deep_plugin(char **arguments)
{
    const int binding = strcmp(arguments[1], "lazy") == 0 ? RTLD_LAZY : RTLD_NOW;
    return open_library(arguments[0], binding | RTLD_DEEPBIND);
}

static void plugin_to_host(char **arguments)
{
    hand_over(FUNCTION_IN(open_deep_plugin(arguments), plugin_malloc), standard_functions);
}

static void host_to_plugin(char **arguments)
{
    void *const plugin = open_deep_plugin(arguments);
    hand_over(malloc, (struct receiver){FUNCTION_IN(plugin, plugin_usable_size),
                                        FUNCTION_IN(plugin, plugin_realloc),
                                        FUNCTION_IN(plugin, plugin_free)});
}

static void libc_to_plugin(char **arguments)
{
    FUNCTION_IN(open_deep_plugin(arguments), plugin_free_what_libc_allocates)();
}

static void *hand_over_from_glibc(void *unused)
{
    __auto_type const glibc_malloc = FUNCTION_IN(open_library("libc.so.6", RTLD_NOW), malloc);
    CHECK(is_in_module(glibc_malloc, "libc.so.6"));
    hand_over(glibc_malloc, standard_functions);
    return NULL;
}

/* Another thread gets its blocks from another of glibc's arenas, outside the program break. */
static void glibc_to_host(char **arguments)
{
    hand_over_from_glibc(NULL);
    join_thread(start_thread(hand_over_from_glibc, NULL));
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(plugin_to_host),
        SCENARIO(host_to_plugin),
        SCENARIO(libc_to_plugin),
        SCENARIO(glibc_to_host),
    };
    CHECK(is_in_module(malloc, "libhotheap"));
    return RUN_SCENARIO(argv, scenarios);
}
