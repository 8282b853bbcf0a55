/* Questions about the running process: its size, and which module supplies a symbol. */
#pragma once

#include "programs/support.h"

#include <dlfcn.h>

/* A figure of /proc/self/status that is given in kB, such as "VmRSS:". */
static inline size_t status_bytes(const char *field)
{
    char status[4096];
    const char *const line = strstr(read_text("/proc/self/status", status, sizeof status), field);
    CHECK(line);
    return strtoul(line + strlen(field), NULL, 10) * KIB;
}

static inline bool is_in_module(const void *address, const char *name)
{
    Dl_info info;
    return address && dladdr(address, &info) && strstr(info.dli_fname, name);
}

static inline void *find_symbol(void *library, const char *name)
{
    void *const symbol = dlsym(library, name);
    if (!symbol)
        fail_at(__FILE__, __LINE__, dlerror());
    return symbol;
}

static inline void *open_library(const char *path, int flags)
{
    void *const library = dlopen(path, flags);
    if (!library)
        fail_at(__FILE__, __LINE__, dlerror());
    return library;
}

/* The declared function, as this library defines it. */
#define FUNCTION_IN(library, function) ((__typeof__(&(function)))find_symbol(library, #function))
