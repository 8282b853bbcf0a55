/* Calling wrappers often enough that the library learns them, and on stacks with hard edges. */
#pragma once

#include "exercise.h"

#include <sys/mman.h>
#include <ucontext.h>

typedef void *allocator(size_t size);

/* Two heavy callers make the library look above the wrapper's frame. The blocks stay live. */
OWN_FRAME __attribute__((unused)) static void call_from_two_sites(allocator *wrapper, size_t bytes)
{
    for (size_t done = 0; done < bytes; done += 2 * 128) {
        char *const first = wrapper(128);
        char *const second = wrapper(128);
        CHECK(first && second && first != second);
    }
    void *const large = wrapper(100 * KIB);
    CHECK(large);
}

/* Reading up to 1 MiB beyond either end faults. */
static inline stack_t guarded_stack(size_t size)
{
    char *const area = mmap(NULL, size + 2 * MIB, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(area != MAP_FAILED && mprotect(area + MIB, size, PROT_READ | PROT_WRITE) == 0);
    return (stack_t){.ss_sp = area + MIB, .ss_size = size};
}

static inline void run_as_coroutine(void (*body)(void), size_t stack_size)
{
    ucontext_t caller;
    ucontext_t coroutine;
    CHECK(getcontext(&coroutine) == 0);
    coroutine.uc_stack = guarded_stack(stack_size);
    coroutine.uc_link = &caller;
    makecontext(&coroutine, body, 0);
    CHECK(swapcontext(&caller, &coroutine) == 0);
    CHECK(mprotect(coroutine.uc_stack.ss_sp, stack_size, PROT_NONE) == 0);
}
