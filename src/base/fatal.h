/* The only things that the library ever prints: a bad option, and a fatal error. */
#pragma once

#include "base/macros.h"

/* Writes "hotheap: LINE\n" to stderr. */
void complain(const char *line);

/* Prints "hotheap: PROBLEM ADDRESS" and aborts. */
__attribute__((cold)) _Noreturn void fatal_at(const char *problem, const void *address);
__attribute__((cold)) _Noreturn void fatal(const char *problem);

#ifdef HOTHEAP_DEBUG
#define DEBUG_BUILD true
#else
#define DEBUG_BUILD false
#endif

#define STRINGIFY_EXPANDED(token) #token
#define STRINGIFY(token) STRINGIFY_EXPANDED(token)

#define debug_assert(condition)                                                        \
    do {                                                                               \
        if (DEBUG_BUILD && !(condition))                                               \
            fatal(__FILE__ ":" STRINGIFY(__LINE__) ": assertion failed: " #condition); \
    } while (0)
