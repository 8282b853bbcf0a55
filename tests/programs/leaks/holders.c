/* The places that hold a block from malloc although they hold no managed object, and those that
 * hold nothing. */
#define PREY_FROM_MALLOC 1
#include "programs/roots/prey.h"

#include <signal.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>

static char *map_shared(size_t bytes)
{
    char *const pages =
        mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED);
    return pages;
}

static void static_variables(char **arguments)
{
    static void *volatile variable;
    check_is_root(&variable);
    char **last = environ;
    while (last[1])
        last++;
    CHECK(strncmp(*last, "SPARE=", strlen("SPARE=")) == 0);
    check_is_root(last); /* as after putenv */
}

static void own_mappings(char **arguments)
{
    check_is_root(map_pages(PAGE));
    check_is_root(map_pages(1024 * MIB) + 700 * MIB);
    check_is_root(sbrk(PAGE));
    const int file = open("/proc/self/exe", O_RDONLY);
    char *const copy = mmap(NULL, 2 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE, file, 0);
    CHECK(copy != MAP_FAILED);
    check_is_root(copy + PAGE);
}

static void shared_mappings(char **arguments)
{
    check_is_root(map_shared(PAGE));
    check_is_root(map_shared(256 * MIB) + 100 * MIB);
}

static void check_while_protected(char *page, size_t offset, int protection)
{
    struct prey prey = prey_new();
    prey_hide(&prey, page + offset, 0);
    CHECK(mprotect(page, PAGE, protection) == 0);
    check_held(&prey);
    CHECK(mprotect(page, PAGE, PROT_READ | PROT_WRITE) == 0);
    memset(page, 0, PAGE);
    check_dead(&prey);
}

static void protected_memory(char **arguments)
{
    static char *volatile block;
    block = memset(valloc(PAGE), 0, PAGE);
    check_while_protected(map_pages(PAGE), 0, PROT_NONE);
    check_while_protected(map_pages(PAGE), 0, PROT_READ);
    check_while_protected(block, 0, PROT_NONE);
    check_while_protected(map_shared(PAGE), 0, PROT_READ);
    check_while_protected(map_shared(PAGE), 0, PROT_NONE);
    char *const secret = map_pages(PAGE);
    CHECK(madvise(secret, PAGE, MADV_DONTFORK) == 0);
    check_while_protected(secret, 0, PROT_NONE);
}

static void generated_code(char **arguments)
{
    char *const unforked = map_pages(PAGE);
    CHECK(madvise(unforked, PAGE, MADV_DONTFORK) == 0);
    check_while_protected(map_pages(PAGE), 3, PROT_READ | PROT_EXEC);
    check_while_protected(unforked, 3, PROT_READ | PROT_EXEC);
}

static void memory_kept_out_of_forks(char **arguments)
{
    static char *volatile blocks[2];
    const int advice[] = {MADV_DONTFORK, MADV_WIPEONFORK};
    for (size_t i = 0; i < COUNT_OF(advice); i++) {
        char *const places[] = {map_pages(PAGE), blocks[i] = memset(valloc(PAGE), 0, PAGE)};
        for (size_t j = 0; j < COUNT_OF(places); j++) {
            CHECK(madvise(places[j], PAGE, advice[i]) == 0);
            check_is_root(places[j] + 8);
            CHECK(madvise(places[j], PAGE, i == 0 ? MADV_DOFORK : MADV_KEEPONFORK) == 0);
        }
    }
}

static void other_blocks(char **arguments)
{
    static char *volatile middle;
    const size_t sizes[] = {16, 48, 21824, 40 * KIB, 3 * MIB, 200 * MIB};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        middle = (char *)opaque(calloc(1, sizes[i])) + sizes[i] / 2;
        check_is_root(middle - sizes[i] / 2);
        check_is_root(middle + sizes[i] / 2 - sizeof(void *));
        free(middle - sizes[i] / 2);
    }
}

static void managed_objects(char **arguments)
{
    const hh_handle handle = hh_handle_new(hh_new_data(64));
    CHECK(hh_pin(hh_deref(handle)) == 0);
    check_is_root(hh_deref(handle));
    void *volatile conservative = hh_new_conservative(64);
    check_is_root(conservative);
    CHECK(stats_now().cycles > 0);
}

static int poller;
static int event;
static timer_t timer;

static void *give_to_epoll(void *prey)
{
    struct epoll_event entry = {EPOLLIN, {undisguised(((struct prey *)prey)->disguise)}};
    CHECK(epoll_ctl(poller, EPOLL_CTL_ADD, event, &entry) == 0);
    return NULL;
}

static void *give_to_timer(void *prey)
{
    struct sigevent notice = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGALRM};
    notice.sigev_value.sival_ptr = undisguised(((struct prey *)prey)->disguise);
    CHECK(timer_create(CLOCK_MONOTONIC, &notice, &timer) == 0);
    return NULL;
}

static void the_kernel(char **arguments)
{
    poller = epoll_create1(0);
    event = eventfd(0, 0);
    struct prey prey = prey_new();
    errand(give_to_epoll, &prey);
    check_held(&prey);
    CHECK(close(poller) == 0);
    check_dead(&prey);

    if (access("/proc/self/timers", R_OK) != 0)
        return;
    prey = prey_new();
    errand(give_to_timer, &prey);
    check_held(&prey);
    CHECK(timer_delete(timer) == 0);
    check_dead(&prey);
}

OWN_FRAME static void install_signal_stack(void)
{
    stack_t stack = {.ss_sp = calloc(1, 64 * KIB), .ss_size = 64 * KIB};
    CHECK(sigaltstack(&stack, NULL) == 0);
}

static void signal_stack(char **arguments)
{
    install_signal_stack();
    scrub_stack();
    collect_times(3);
    CHECK(finding("leaked_bytes") == 0 && finding("reclaimed_bytes") == 0);
    CHECK(sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL) == 0);
    scrub_stack();
    collect_times(1);
    CHECK(is_reclaiming() || finding("direct_blocks") == 1);
}

static void check_is_lost(struct prey *prey)
{
    errand(prey_unpin, prey);
    errand(check_prey_lost, NULL);
    errand(prey_bury, prey);
}

/* The first stay in this thread's bin, and most of the many go back to their slab. */
static void freed_blocks(char **arguments)
{
    static char *volatile blocks[2000];
    const size_t counts_and_sizes[][2] = {{1, 64}, {2000, 64}, {1, 100 * KIB}, {20, 100 * KIB}};
    for (size_t i = 0; i < COUNT_OF(counts_and_sizes); i++) {
        struct prey prey = prey_new();
        for (size_t j = 0; j < counts_and_sizes[i][0]; j++)
            blocks[j] = calloc(1, counts_and_sizes[i][1]);
        prey_hide(&prey, blocks[counts_and_sizes[i][0] / 2] + 16, 0);
        for (size_t j = 0; j < counts_and_sizes[i][0]; j++)
            free(blocks[j]);
        check_is_lost(&prey);
    }
}

static void *keep_until_the_end(void *argument)
{
    static __thread void *volatile local;
    void *volatile automatic = local = argument;
    return automatic == local ? NULL : argument;
}

static void *start_keeper(void *prey)
{
    join_thread(start_thread(keep_until_the_end, undisguised(((struct prey *)prey)->disguise)));
    return NULL;
}

/* glibc keeps its stack and its record for the next thread. */
static void ended_thread(char **arguments)
{
    collect_times(1); /* or the library's thread would take them */
    struct prey prey = prey_new();
    errand(start_keeper, &prey);
    check_is_lost(&prey);
    CHECK(finding("direct_blocks") == 1);
}

static _Atomic pid_t returner;

static void *return_prey(void *disguise)
{
    returner = gettid();
    return undisguised((uintptr_t)disguise);
}

static void unjoined_threads_result(char **arguments)
{
    struct prey prey = prey_new();
    const pthread_t unjoined = start_thread(return_prey, (void *)prey.disguise);
    WAIT_UNTIL(returner && tgkill(getpid(), returner, 0) != 0);
    check_held(&prey);
    join_thread(unjoined);
    check_dead(&prey);
}

static void *volatile *volatile vanished_local;

static void *offer_local(void *unused)
{
    void *volatile local = NULL;
    for (vanished_local = &local; vanished_local;)
        usleep(1000);
    return NULL;
}

static void stack_of_a_thread_that_vanished_in_a_fork(char **arguments)
{
    const pthread_t thread = start_thread(offer_local, NULL);
    WAIT_UNTIL(vanished_local);
    const pid_t child = fork();
    if (child == 0) {
        check_is_root(vanished_local);
        _exit(0);
    }
    check_child_succeeds(child);
    vanished_local = NULL;
    join_thread(thread);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(static_variables),
        SCENARIO(own_mappings),
        SCENARIO(shared_mappings),
        SCENARIO(protected_memory),
        SCENARIO(generated_code),
        SCENARIO(memory_kept_out_of_forks),
        SCENARIO(other_blocks),
        SCENARIO(managed_objects),
        SCENARIO(the_kernel),
        SCENARIO(signal_stack),
        SCENARIO(freed_blocks),
        SCENARIO(ended_thread),
        SCENARIO(stack_of_a_thread_that_vanished_in_a_fork),
        SCENARIO(unjoined_threads_result),
    };
    return RUN_SCENARIO(argv, scenarios);
}
