/* The definitions that ours hide: libc's, or those of a library preloaded after us. */
#pragma once

#include "base/macros.h"

/* libc has these, and they are looked up at start-up, since dlsym takes the loader's lock and
 * clears dlerror. */
#define EACH_LIBC_FUNCTION(X) \
    X(dlopen)                 \
    X(dlclose)                \
    X(dl_iterate_phdr)        \
    X(__register_atfork)      \
    X(pipe2)                  \
    X(mincore)                \
    X(syscall)                \
    X(prctl)                  \
    X(capset)                 \
    X(clone)                  \
    X(unshare)                \
    X(setns)                  \
    X(_exit)

#define EACH_NEXT_FUNCTION(X) EACH_LIBC_FUNCTION(X) X(xallocx) X(rallocx)

#define NEXT_INDEX(name) NEXT_##name,
enum next_function {
    EACH_NEXT_FUNCTION(NEXT_INDEX) NEXT_COUNT
};

/* Aborts if there is none. */
void *next_function(enum next_function function);

#define NEXT(name) ((__typeof__(name) *)next_function(NEXT_##name))

void find_libc_functions(void);
