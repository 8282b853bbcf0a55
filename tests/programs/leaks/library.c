/* A library that leaks, directly and through libc. */
#include "programs/support.h"

void *library_allocate(size_t size);
char *library_copy(const char *string);

OWN_FRAME void *library_allocate(size_t size)
{
    return calloc(1, size);
}

OWN_FRAME char *library_copy(const char *string)
{
    return strdup(string);
}
