/* Holding a thread at one instruction of a statement, with the x86 trap flag. */
#pragma once

#include "cells.h"

#include <semaphore.h>
#include <signal.h>
#include <ucontext.h>

enum {
    TRAP_FLAG = 0x100
};

extern const char __executable_start[], etext[];

static volatile bool stepping;
static volatile bool held;
static volatile long steps_left;
static sem_t arrived, resumed;

static inline void take(sem_t *semaphore)
{
    while (sem_wait(semaphore) != 0)
        CHECK(errno == EINTR);
}

/* Stepping ends where the thread enters the library, which defers pauses. */
static inline void on_trap(int signal, siginfo_t *info, void *context)
{
    greg_t *const registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    registers[REG_EFL] &= ~TRAP_FLAG;
    if (!stepping || registers[REG_RIP] < (greg_t)__executable_start ||
        registers[REG_RIP] >= (greg_t)etext)
        return;
    if (steps_left-- > 0) {
        registers[REG_EFL] |= TRAP_FLAG;
        return;
    }
    held = true;
    CHECK(sem_post(&arrived) == 0);
    take(&resumed);
}

#define STEPPED(statement)                       \
    do {                                         \
        scrub_stack();                           \
        stepping = true;                         \
        __asm__ volatile("int3" : : : "memory"); \
        statement;                               \
        __asm__ volatile("" : : : "memory");     \
        stepping = false;                        \
    } while (0)

static inline void prepare_stepping(void)
{
    const struct sigaction action = {.sa_sigaction = on_trap, .sa_flags = SA_SIGINFO};
    CHECK(sigaction(SIGTRAP, &action, NULL) == 0);
    CHECK(sem_init(&arrived, 0, 0) == 0 && sem_init(&resumed, 0, 0) == 0);
}

static inline void *operate(void *function)
{
    ((void (*)(void))function)();
    if (!held)
        CHECK(sem_post(&arrived) == 0);
    return NULL;
}

/* Returns once a new thread is `held` at that step of the function's STEPPED statement, or has
 * finished because there are fewer. */
static inline pthread_t start_and_hold(void (*function)(void), long step)
{
    held = false;
    steps_left = step;
    const pthread_t thread = start_thread(operate, (void *)function);
    take(&arrived);
    return thread;
}

static inline void resume(void)
{
    CHECK(sem_post(&resumed) == 0);
}
