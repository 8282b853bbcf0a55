/* Included before each file of src/os in the soak's own copy of the library, and in no other. */
#pragma once

#include "os/arch.h"

#include <pthread.h>

/* It is no system call, but fails like one. */
#define SYS_pthread_create (-1)

#define CAN_FAIL(number)                                                                        \
    ((number) < 0 || (number) == SYS_clone || (number) == SYS_mmap || (number) == SYS_mremap || \
     (number) == SYS_munmap || (number) == SYS_mprotect || (number) == SYS_pkey_mprotect ||     \
     (number) == SYS_madvise || (number) == SYS_mbind || (number) == SYS_move_pages ||          \
     (number) == SYS_openat || (number) == SYS_memfd_create || (number) == SYS_pipe2 ||         \
     (number) == SYS_write || (number) == SYS_pwrite64 || (number) == SYS_renameat)

/* The errno that this call is to fail with, or 0. It may be called from anywhere. */
int fault_for(long number, const char *site);

/* The driver finds every site by searching the library for these strings. */
#define FAULT_TEXT(line) #line
#define FAULT_SITE(name, line) "site " #name " " __FILE__ ":" FAULT_TEXT(line)
#define FAULT(name) (CAN_FAIL(SYS_##name) ? fault_for(SYS_##name, FAULT_SITE(name, __LINE__)) : 0)

#undef SYSCALL
#define SYSCALL(name, ...) \
    (-(long)FAULT(name) ?: SYSCALL_PADDED(name, ##__VA_ARGS__, 0, 0, 0, 0, 0, 0, 0))
#define pthread_create(...) (FAULT(pthread_create) ?: pthread_create(__VA_ARGS__))
