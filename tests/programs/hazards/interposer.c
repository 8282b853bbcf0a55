/* A second preloaded library. Like a tracer it finds the next malloc with dlsym, and like
 * fakechroot it allocates inside the calls that take a path. */
#include "process.h"

#include <stdarg.h>

static long forwarded;

void *malloc(size_t size)
{
    static void *(*next)(size_t);
    if (!next)
        next = FUNCTION_IN(RTLD_NEXT, malloc);
    __atomic_add_fetch(&forwarded, 1, __ATOMIC_SEQ_CST);
    return next(size);
}

static char *translated(const char *path)
{
    char *const copy = calloc(1, 64 * KIB);
    CHECK(copy);
    snprintf(copy, 64 * KIB, "%s", path);
    return copy;
}

int open(const char *path, int flags, ...)
{
    va_list rest;
    va_start(rest, flags);
    const int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
    va_end(rest);
    char *const copy = translated(path);
    const int file = FUNCTION_IN(RTLD_NEXT, open)(copy, flags, mode);
    free(copy);
    return file;
}

ssize_t readlink(const char *path, char *target, size_t capacity)
{
    char *const copy = translated(path);
    const ssize_t length = FUNCTION_IN(RTLD_NEXT, readlink)(copy, target, capacity);
    free(copy);
    return length;
}

__attribute__((destructor)) static void say_whether_used(void)
{
    puts(forwarded ? "forwarded" : "bypassed");
}
