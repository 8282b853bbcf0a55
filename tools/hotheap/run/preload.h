/* Finds libhotheap-preload.so and names it to the dynamic loader. */
#pragma once

#include <stdbool.h>
#include <string.h>

/* The loader splits the variable at spaces and colons, expands "$LIB", and has no escapes. */
static inline bool fits_in_ld_preload(const char *path)
{
    return !strpbrk(path, " :$");
}

/* Its path, for the caller to free; or NULL. */
char *find_library(void);

/* Puts the library before what LD_PRELOAD holds. Returns false after a message. */
bool preload_library(void);
