#include "next.h"

#include "base/atomic.h"
#include "base/fatal.h"

#include <dlfcn.h>

#define NEXT_NAME(name) #name,

static const char *const names[NEXT_COUNT] = {EACH_NEXT_FUNCTION(NEXT_NAME)};
static void *_Atomic functions[NEXT_COUNT];

void *next_function(enum next_function function)
{
    if (unlikely(!load_relaxed(&functions[function])))
        store_relaxed(&functions[function], dlsym(RTLD_NEXT, names[function]));
    void *const found = load_relaxed(&functions[function]);
    if (!found)
        fatal("invalid pointer, or a function that no library defines");
    return found;
}

void find_libc_functions(void)
{
    static const enum next_function in_libc[] = {EACH_LIBC_FUNCTION(NEXT_INDEX)};
    for (size_t i = 0; i < COUNT_OF(in_libc); i++)
        next_function(in_libc[i]);
}
