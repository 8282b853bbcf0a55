/* Roots outside registers and stacks. Some scenarios take the path of library.c. */
#include "prey.h"

#include <dlfcn.h>
#include <link.h>
#include <semaphore.h>
#include <stdatomic.h>

static void *volatile zeroed;
static void *volatile initialised = (void *)1;
static __thread void *volatile local;

static void static_variables(char **arguments)
{
    check_is_root(&zeroed);
    check_is_root(&initialised);
    check_is_no_root(calloc(1, sizeof(void *)));
}

static void interior_pointers(char **arguments)
{
    check_is_root_at(&zeroed, 1);
    check_is_root_at(&zeroed, offsetof(struct cell, inverse));
    check_is_root_at(&zeroed, sizeof(struct cell));
}

static void *check_local(void *unused)
{
    check_is_root(&local);
    return NULL;
}

static void thread_locals(char **arguments)
{
    check_local(NULL);
    join_thread(start_thread(check_local, NULL));
    errand(check_local, NULL);
}

static void *check_library(void *library)
{
    CHECK(library);
    check_is_root(((void **(*)(void))dlsym(library, "static_word"))());
    check_is_root(((void **(*)(void))dlsym(library, "local_word"))());
    return NULL;
}

static sem_t ready;
static void *loaded;

static void *check_library_when_loaded(void *unused)
{
    CHECK(sem_wait(&ready) == 0);
    return check_library(loaded);
}

static void loaded_library(char **arguments)
{
    sem_init(&ready, 0, 0);
    const pthread_t older = start_thread(check_library_when_loaded, NULL);
    loaded = dlopen(arguments[0], RTLD_NOW);
    check_library(loaded);
    sem_post(&ready);
    join_thread(older);
    join_thread(start_thread(check_library, loaded));

    struct prey prey = prey_new();
    prey_hide(&prey, ((void **(*)(void))dlsym(loaded, "static_word"))(), 0);
    check_held(&prey);
    CHECK(dlclose(loaded) == 0);
    check_dead(&prey);
}

static void library_in_another_namespace(char **arguments)
{
    check_library(dlmopen(LM_ID_NEWLM, arguments[0], RTLD_NOW));
}

static _Atomic bool is_done;

static void *collect_until_done(void *unused)
{
    while (!is_done)
        hh_collect();
    return NULL;
}

static void library_coming_and_going(char **arguments)
{
    const pthread_t collector = start_thread(collect_until_done, NULL);
    for (size_t round = 0; round < 300 || stats_now().pauses < 300; round++) {
        void *const library = dlopen(arguments[0], RTLD_NOW);
        CHECK(library);
        struct cell **const word = ((struct cell * *(*)(void)) dlsym(library, "local_word"))();
        *word = cell_new(round);
        cell_checked(*word, round);
        CHECK(dlclose(library) == 0);
    }
    is_done = true;
    join_thread(collector);
}

static int check_while_iterating(struct dl_phdr_info *info, size_t size, void *unused)
{
    check_is_root(&zeroed);
    return 1;
}

static void under_the_loaders_lock(char **arguments)
{
    check_is_root(&zeroed);
    CHECK(dl_iterate_phdr(check_while_iterating, NULL) == 1);
}

/* Calls function(first, the prey), and leaves the address in no register and no dead frame. */
OWN_FRAME static void call_with_prey(void *function, uintptr_t first, const struct prey *prey)
{
    ((void (*)(uintptr_t, void *))function)(first, undisguised(prey->disguise));
#ifdef __aarch64__
    __asm__ volatile(".irp n, 0, 1, 2, 3, 4, 5, 6, 7\nmov x\\n, #0\n.endr"
                     :
                     :
                     : "x0", "x1", "x2", "x3", "x4", "x5", "x6", "x7");
#else
    __asm__ volatile("xor %%eax, %%eax\nxor %%ecx, %%ecx\nxor %%edx, %%edx\nxor %%esi, %%esi\n"
                     "xor %%edi, %%edi\nxor %%r8d, %%r8d\nxor %%r9d, %%r9d\nxor %%r10d, %%r10d"
                     :
                     :
                     : "rax", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10");
#endif
}

static void *check_key(void *argument)
{
    const pthread_key_t key = *(pthread_key_t *)argument;
    struct prey prey = prey_new();
    /* The first call allocates, which would spread its argument about. */
    CHECK(pthread_setspecific(key, &prey) == 0);
    call_with_prey(pthread_setspecific, key, &prey);
    scrub_stack();
    check_held(&prey);
    CHECK(pthread_setspecific(key, NULL) == 0);
    check_dead(&prey);
    return NULL;
}

/* glibc keeps the first 32 values with the thread, and the others in memory from malloc. */
static void pthread_keys(char **arguments)
{
    pthread_key_t keys[100];
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        CHECK(pthread_key_create(&keys[i], NULL) == 0);
    for (size_t i = 0; i < COUNT_OF(keys); i += COUNT_OF(keys) - 1) {
        check_key(&keys[i]);
        errand(check_key, &keys[i]);
    }
}

static void *check_argument(void *cell)
{
    cell_checked(cell, PREY_KEY);
    return NULL;
}

OWN_FRAME static pthread_t start_with_new_cell(void)
{
    return start_thread(check_argument, cell_new(PREY_KEY));
}

static void new_threads_argument(char **arguments)
{
    const pthread_t collector = start_thread(collect_until_done, NULL);
    for (size_t round = 0; round < 50 || stats_now().pauses < 200; round++) {
        pthread_t threads[8];
        for (size_t i = 0; i < COUNT_OF(threads); i++)
            threads[i] = start_with_new_cell();
        for (size_t i = 0; i < COUNT_OF(threads); i++)
            join_thread(threads[i]);
    }
    is_done = true;
    join_thread(collector);
}

static _Atomic pid_t returner;
static pthread_t unjoined;

static void *return_prey(void *disguise)
{
    returner = gettid();
    return undisguised((uintptr_t)disguise);
}

static void *join_for_prey(void *unused)
{
    void *result;
    CHECK(pthread_join(unjoined, &result) == 0);
    cell_checked(result, PREY_KEY);
    return NULL;
}

static void unjoined_threads_result(char **arguments)
{
    for (int has_own_stack = 0; has_own_stack < 2; has_own_stack++) {
        struct prey prey = prey_new();
        returner = 0;
        unjoined = has_own_stack
                       ? start_on_stack(return_prey, (void *)prey.disguise, map_pages(MIB), MIB)
                       : start_thread(return_prey, (void *)prey.disguise);
        WAIT_UNTIL(returner && tgkill(getpid(), returner, 0) != 0);
        check_held(&prey);
        errand(join_for_prey, NULL);
        check_dead(&prey);
    }
}

static void added_ranges(char **arguments)
{
    char *const block = calloc(1, 64);
    CHECK(hh_add_roots(block + 3, 37) == 0);
    check_is_root(block + 8);
    check_is_root(block + 32);
    check_is_no_root(block);
    check_is_no_root(block + 40);
    FAILS_WITH(EINVAL, hh_remove_roots(block) == -1);
    CHECK(hh_remove_roots(block + 3) == 0);
    FAILS_WITH(EINVAL, hh_remove_roots(block + 3) == -1);
    check_is_no_root(block + 8);
}

static void many_added_ranges(char **arguments)
{
    enum {
        COUNT = 100000,
        KEPT = 54321
    };
    void **const words = calloc(COUNT, sizeof *words);
    size_t *const order = shuffled(COUNT, 1);
    for (size_t i = 0; i < COUNT; i++)
        CHECK(hh_add_stack(&words[i], sizeof *words) == 0);
    struct prey prey = prey_new();
    prey_hide(&prey, &words[KEPT], 0);
    check_held(&prey);
    for (size_t i = 0; i < COUNT; i++)
        CHECK(order[i] == KEPT || hh_remove_roots(&words[order[i]]) == 0);
    errand(collect_twice, NULL);
    errand(prey_inspect, &prey);
    CHECK(hh_remove_roots(&words[KEPT]) == 0);
    check_dead(&prey);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(static_variables),
        SCENARIO(interior_pointers),
        SCENARIO(thread_locals),
        SCENARIO(loaded_library),
        SCENARIO(library_in_another_namespace),
        SCENARIO(library_coming_and_going),
        SCENARIO(under_the_loaders_lock),
        SCENARIO(pthread_keys),
        SCENARIO(new_threads_argument),
        SCENARIO(unjoined_threads_result),
        SCENARIO(added_ranges),
        SCENARIO(many_added_ranges),
    };
    return RUN_SCENARIO(argv, scenarios);
}
