/* All that depends on the processor is in its header, and in the folder of the same name. */
#pragma once

#if defined(__x86_64__)
#include "os/x86_64.h"
#elif defined(__aarch64__)
#include "os/aarch64.h"
#else
#error "hotheap does not support this processor"
#endif

#include <sys/syscall.h>

/* SYSCALL(munmap, start, length): raw_syscall by name, with the missing arguments 0. */
#define SYSCALL(...) SYSCALL_PADDED(__VA_ARGS__, 0, 0, 0, 0, 0, 0, 0)
#define SYSCALL_PADDED(name, a, b, c, d, e, f, ...) \
    raw_syscall(__NR_##name, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e), (long)(f))

static inline bool syscall_failed(long result)
{
    return result < 0 && result > -4096;
}
