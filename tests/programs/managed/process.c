/* The managed heap in the life of a process: its start, forks and end. */
#include "programs/hazards/process.h"
#include "cells.h"

#include <stdatomic.h>

enum {
    CELLS = 20000,
    THREADS = 3,
    FORKS = 15
};

static hh_ref *table;
static atomic_bool done;

static void *mutate(void *seed)
{
    struct random random = {(uintptr_t)seed};
    while (!done) {
        const size_t index = random_below(&random, CELLS);
        const hh_handle handle = hh_handle_new(table_get(table, index));
        hh_store(&table[index], cell_new(index));
        struct cell *const old = cell_checked(hh_deref(handle), index);
        CHECK(hh_pin(old) == 0 && hh_unpin(old) == 0);
        hh_handle_release(handle);
        free(opaque(malloc(index)));
    }
    return NULL;
}

static void *collect_until_done(void *unused)
{
    while (!done)
        hh_collect();
    return NULL;
}

static void live_as_child(void)
{
    table_check(table, CELLS, 1);
    const hh_stats before = stats_now();
    const pthread_t thread = start_thread(mutate, NULL);
    make_garbage(MIB);
    collect();
    done = true;
    join_thread(thread);
    done = false;
    CHECK(stats_now().cycles > before.cycles);
    CHECK(stats_now().bytes_moved_by_collector > before.bytes_moved_by_collector);
    table_check(table, CELLS, 1);
}

static void fork_child(bool with_grandchild)
{
    const pid_t child = fork();
    if (child != 0) {
        check_child_succeeds(child);
        return;
    }
    live_as_child();
    if (with_grandchild) {
        const pid_t grandchild = fork();
        if (grandchild == 0)
            live_as_child();
        else
            check_child_succeeds(grandchild);
    }
    exit(0);
}

/* Prints how many processes there were. */
static void fork_while_busy(char **arguments)
{
    table = table_new(CELLS);
    pthread_t threads[THREADS];
    for (uintptr_t i = 0; i < THREADS; i++)
        threads[i] = start_thread(i == 0 ? collect_until_done : mutate, (void *)i);
    for (int i = 0; i < FORKS; i++)
        fork_child(i == 0);
    done = true;
    for (size_t i = 0; i < THREADS; i++)
        join_thread(threads[i]);
    table_check(table, CELLS, 1);
    printf("%d\n", FORKS + 2);
}

static void child_collects_unasked(char **arguments)
{
    table = table_new(CELLS);
    collect();
    const pid_t child = fork();
    if (child == 0) {
        make_garbage(4 * stats_now().max_heap_bytes);
        table_check(table, CELLS, 1);
        _exit(0);
    }
    check_child_succeeds(child);
}

static void *outlive_main(void *main_thread)
{
    join_thread((pthread_t)main_thread);
    make_garbage(MIB);
    const uint64_t before = stats_now().cycles;
    collect();
    CHECK(stats_now().cycles > before);
    table_check(table, CELLS, 1);
    puts("last");
    return NULL;
}

static void main_exits_last(char **arguments)
{
    table = table_new(CELLS);
    collect();
    CHECK(background_thread());
    puts("last");
    pthread_exit(NULL);
}

static void main_exits_first(char **arguments)
{
    table = table_new(CELLS);
    collect();
    start_thread(outlive_main, (void *)pthread_self());
    pthread_exit(NULL);
}

static void exit_while_busy(char **arguments)
{
    table = table_new(CELLS);
    start_thread(collect_until_done, NULL);
    start_thread(mutate, NULL);
    WAIT_UNTIL(stats_now().cycles > 3);
    puts("last");
}

static void *use_heap(void *unused)
{
    if (!table)
        table = table_new(CELLS);
    const uint64_t before = stats_now().cycles;
    make_garbage(KIB);
    collect();
    CHECK(background_thread() && stats_now().cycles > before);
    table_check(table, CELLS, 1);
    return NULL;
}

static void threads_come_and_go_with_their_users(char **arguments)
{
    CHECK(!background_thread());
    for (int i = 0; i < 3; i++) {
        join_thread(start_thread(use_heap, NULL));
        WAIT_UNTIL(!background_thread());
    }
}

static void malloc_is_from(char **arguments)
{
    cell_new(0);
    CHECK(is_in_module(dlsym(RTLD_DEFAULT, "malloc"), arguments[0]));
}

static void grows_without_collecting(char **arguments)
{
    table = table_new(CELLS);
    make_garbage(64 * MIB);
    collect();
    table_check(table, CELLS, 1);
}

static void *flush_all_streams(void *unused)
{
    CHECK(fflush(NULL) == 0);
    return NULL;
}

static void *fork_and_wait(void *unused)
{
    const pid_t child = fork();
    if (child == 0)
        _exit(fflush(NULL));
    check_child_succeeds(child);
    return NULL;
}

/* As a logger might. The fork waits for the flush, which waits for this thread. */
static void allocates_with_a_stream_locked_during_a_fork(char **arguments)
{
    alarm(PATIENCE_SECONDS);
    cell_new(0);
    CHECK(fputc('\n', stdout) != EOF);
    flockfile(stdout);
    const pthread_t flusher = start_thread(flush_all_streams, NULL);
    usleep(100000);
    const pthread_t forker = start_thread(fork_and_wait, NULL);
    usleep(100000);
    const hh_handle handle = hh_handle_new(cell_new(1));
    collect();
    funlockfile(stdout);
    join_thread(flusher);
    join_thread(forker);
    cell_checked(hh_deref(handle), 1);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(fork_while_busy),
        SCENARIO(child_collects_unasked),
        SCENARIO(main_exits_last),
        SCENARIO(main_exits_first),
        SCENARIO(exit_while_busy),
        SCENARIO(threads_come_and_go_with_their_users),
        SCENARIO(malloc_is_from),
        SCENARIO(grows_without_collecting),
        SCENARIO(allocates_with_a_stream_locked_during_a_fork),
    };
    return RUN_SCENARIO(argv, scenarios);
}
