/* One experiment of `hotheap doctor`. It runs in a process of its own, which a seccomp filter may
 * kill, and it need clean nothing up. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct finding {
    bool works;
    char detail[256];
    char remedy[256];
};

struct finding trial_run(void (*trial)(void));

/* The rest is for a trial, which ends in one of these two. */
_Noreturn void it_works(const char *format, ...) __attribute__((format(printf, 1, 2)));
_Noreturn void it_fails(const char *remedy, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Names the system call that comes next, in case it is the last. */
void about_to_call(const char *name);

/* Fails with errno if the result is negative. `needs` says what kernel has the call, or is NULL. */
long checked(long result, const char *needs);

#define ATTEMPT(name, call, needs) (about_to_call(name), checked(call, needs))

/* Written pages of the smallest size, in a mapping of their own that starts a huge page. */
#define TRIAL_BYTES ((size_t)2 << 20)
char *trial_memory(void);

/* A field of that mapping in smaps, in bytes. */
size_t usage_of(const char *memory, const char *field);

void require_proc(const char *path);
void require_library(const char *name, const char *remedy);
