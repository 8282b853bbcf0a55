/* Loaded with RTLD_DEEPBIND, so that its calls would bind to glibc's own malloc. */
#include "deep_plugin.h"
#include "exercise.h"

void *plugin_malloc(size_t size)
{
    return opaque(malloc(size));
}

void *plugin_realloc(void *block, size_t size)
{
    return opaque(realloc(block, size));
}

size_t plugin_usable_size(void *block)
{
    return opaque_size(malloc_usable_size(block));
}

void plugin_free(void *block)
{
    free(block);
}

/* libc allocates these with the process's malloc, whatever the plugin binds to. */
void plugin_free_what_libc_allocates(void)
{
    char *text = strdup("copied");
    CHECK(text);
    free(text);
    CHECK(asprintf(&text, "%100000d", 1) == 100000);
    free(text);
    allocate_every_way();
}

__attribute__((constructor)) static void start(void)
{
    allocate_every_way();
}
