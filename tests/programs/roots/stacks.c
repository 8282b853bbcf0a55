/* Roots on every kind of stack, and on the stack that a thread has left. */
#include "prey.h"

#include <signal.h>
#include <ucontext.h>

#define STACK_BYTES (64 * KIB)

static void on_each_kind_of_thread(void *(*function)(void *))
{
    function(NULL);
    join_thread(start_thread(function, NULL));
    join_thread(start_on_stack(function, NULL, malloc(256 * KIB), 256 * KIB));
}

OWN_FRAME static void check_below(void *volatile *outer)
{
    volatile char deep[128 * KIB];
    deep[0] = 0;
    check_is_root(outer);
    check_stack_is_root();
    opaque((void *)deep);
}

static void *check_own(void *unused)
{
    void *volatile local = NULL;
    check_stack_is_root();
    check_below(&local);
    return NULL;
}

static void own_stacks(char **arguments)
{
    on_each_kind_of_thread(check_own);
}

static void *volatile *left_behind;

static void check_both_stacks(void)
{
    check_stack_is_root();
    check_is_root(left_behind);
}

static void on_signal(int signal)
{
    check_both_stacks();
}

OWN_FRAME static void visit_alternate_stack(void *memory, int flags)
{
    void *volatile local = NULL;
    left_behind = &local;
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_ONSTACK};
    CHECK(sigaltstack(&(stack_t){memory, flags, STACK_BYTES}, NULL) == 0);
    CHECK(sigaction(SIGUSR1, &action, NULL) == 0 && raise(SIGUSR1) == 0);
    CHECK(sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL) == 0);
    left_behind = NULL;
}

static void *check_alternate(void *unused)
{
    const int auto_disarm = INT32_MIN;
    char in_own_stack[STACK_BYTES];
    visit_alternate_stack(map_pages(STACK_BYTES), 0);
    visit_alternate_stack(map_pages(STACK_BYTES), auto_disarm);
    visit_alternate_stack(in_own_stack, 0);
    return NULL;
}

static void alternate_stacks(char **arguments)
{
    on_each_kind_of_thread(check_alternate);
}

static ucontext_t scheduler;
static ucontext_t coroutine;

OWN_FRAME static void run_coroutine(void (*function)(void), void *stack)
{
    void *volatile local = NULL;
    left_behind = &local;
    CHECK(getcontext(&coroutine) == 0);
    coroutine.uc_stack = (stack_t){.ss_sp = stack, .ss_size = STACK_BYTES};
    coroutine.uc_link = &scheduler;
    makecontext(&coroutine, function, 0);
    CHECK(swapcontext(&scheduler, &coroutine) == 0);
    if (left_behind == &local)
        left_behind = NULL;
}

static void run_on_added_stack(void *stack)
{
    CHECK(hh_add_stack(stack, STACK_BYTES) == 0);
    run_coroutine(check_both_stacks, stack);
    CHECK(hh_remove_roots(stack) == 0);
}

static void *check_coroutines(void *unused)
{
    char in_own_stack[STACK_BYTES];
    run_coroutine(check_both_stacks, map_pages(STACK_BYTES));
    run_on_added_stack(map_pages(STACK_BYTES));
    run_on_added_stack(in_own_stack);
    return NULL;
}

static void running_coroutines(char **arguments)
{
    on_each_kind_of_thread(check_coroutines);
}

static void suspend(void)
{
    void *volatile local = NULL;
    left_behind = &local;
    CHECK(swapcontext(&coroutine, &scheduler) == 0);
    left_behind = NULL;
}

static void suspended_coroutine(char **arguments)
{
    /* The spare page keeps it clear of the margin around the main thread's variables. */
    char *const stack = map_pages(STACK_BYTES + PAGE);
    CHECK(mprotect(stack, PAGE, PROT_NONE) == 0);
    run_coroutine(suspend, stack);
    CHECK(hh_add_stack(stack, STACK_BYTES) == 0);
    check_is_root(left_behind);
    CHECK(hh_remove_roots(stack) == 0);
    check_is_no_root(left_behind);
}

static void *fork_and_check(void *unused)
{
    check_stack_is_root();
    const pid_t child = fork();
    if (child == 0) {
        check_own(NULL);
        _exit(0);
    }
    check_child_succeeds(child);
    return NULL;
}

static void child_of_a_fork(char **arguments)
{
    on_each_kind_of_thread(fork_and_check);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(own_stacks),          SCENARIO(alternate_stacks), SCENARIO(running_coroutines),
        SCENARIO(suspended_coroutine), SCENARIO(child_of_a_fork),
    };
    return RUN_SCENARIO(argv, scenarios);
}
