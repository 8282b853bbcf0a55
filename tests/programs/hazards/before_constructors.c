/* Runs its scenario from .preinit_array, before the constructor of any library. */
#include "exercise.h"
#include "process.h"

static struct ballast *early_ballast;
static bool ran_early;

static void every_kind_of_block(char **arguments)
{
    allocate_every_way();
}

static void large_block_first(char **arguments)
{
    CHECK(opaque(malloc(8 * MIB)));
}

static void large_heap(char **arguments)
{
    early_ballast = grow_heap(SENSED_HEAP_BYTES);
}

/* A failing dlsym allocates its message; here that is the first allocation of the process. */
static void inside_dlsym(char **arguments)
{
    CHECK(!dlsym(RTLD_NEXT, "no_such_symbol"));
    CHECK(strstr(dlerror(), "no_such_symbol"));
}

/* From the 33rd key on, pthread_setspecific allocates. */
static void many_thread_keys(char **arguments)
{
    pthread_key_t key;
    for (int i = 0; i < 100; i++)
        CHECK(pthread_key_create(&key, NULL) == 0);
    CHECK(pthread_setspecific(key, &key) == 0);
}

static void allocate_at_exit(void)
{
    allocate_every_way();
}

/* Once their static tables are full, these allocate while they hold a lock of libc's. */
static void many_exit_handlers(char **arguments)
{
    for (int i = 0; i < 100; i++)
        CHECK(atexit(allocate_at_exit) == 0);
}

static void many_fork_handlers(char **arguments)
{
    for (int i = 0; i < 100; i++)
        CHECK(pthread_atfork(NULL, NULL, NULL) == 0);
}

static void in_a_thread(char **arguments)
{
    join_thread(start_thread(allocate_in_thread, NULL));
}

static void in_a_child(char **arguments)
{
    allocate_every_way();
    const pid_t child = fork();
    allocate_every_way();
    if (child == 0)
        _exit(0);
    check_child_succeeds(child);
}

static void run_early(int argc, char **argv, char **environment)
{
    static const struct scenario scenarios[] = {
        SCENARIO(every_kind_of_block), SCENARIO(large_block_first), SCENARIO(large_heap),
        SCENARIO(inside_dlsym),        SCENARIO(many_thread_keys),  SCENARIO(many_exit_handlers),
        SCENARIO(many_fork_handlers),  SCENARIO(in_a_thread),       SCENARIO(in_a_child),
    };
    RUN_SCENARIO(argv, scenarios);
    ran_early = true;
}

__attribute__((section(".preinit_array"), used)) static __typeof__(&run_early) entry = run_early;

int main(void)
{
    CHECK(ran_early);
    if (early_ballast)
        WAIT_UNTIL(background_thread());
    join_thread(start_thread(allocate_in_thread, NULL));
    free_ballast(early_ballast);
    return 0;
}
