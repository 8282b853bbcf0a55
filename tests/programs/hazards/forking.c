/* Every way to make a process, with the background thread running. The argument is a report path
 * without %p, to which children add their process id. */
#include "exercise.h"

#include <link.h>
#include <semaphore.h>
#include <signal.h>
#include <spawn.h>
#include <sys/epoll.h>
#include <sys/syscall.h>

enum {
    CHILDREN = 20
};

static struct ballast *ballast;
static const char *report;

/* Pages that are still shared with the parent cannot be sensed, so it makes its own. */
static void live_until_sensed(void)
{
    char own_report[4096];
    snprintf(own_report, sizeof own_report, "%s.%d", report, getpid());
    free_ballast(ballast);
    start_background_thread();
    WAIT_UNTIL(report_number(own_report, "cold_bytes") > (long)(32 * MIB));
    printf("%d\n", getpid());
}

/* The child frees its parent's blocks and takes over the slabs of threads that it lacks. */
static void *fork_allocating_child(void *unused)
{
    const pid_t child = fork();
    if (child == 0) {
        allocate_every_way();
        join_thread(start_thread(allocate_in_thread, NULL));
        free_ballast(ballast);
        _exit(0);
    }
    check_child_succeeds(child);
    return NULL;
}

static void while_threads_allocate(char **arguments)
{
    struct churners *const churners = start_churners();
    for (int i = 0; i < CHILDREN / 2; i++) {
        fork_allocating_child(NULL);
        join_thread(start_thread(fork_allocating_child, NULL));
    }
    stop_churners(churners);
}

static sem_t lock_taken, may_release;

static int hold_loader_lock(struct dl_phdr_info *module, size_t size, void *unused)
{
    CHECK(sem_post(&lock_taken) == 0 && sem_wait(&may_release) == 0);
    return 1;
}

static void *iterate_modules(void *unused)
{
    dl_iterate_phdr(hold_loader_lock, NULL);
    return NULL;
}

/* In the child that lock stays taken for ever. */
static void while_loader_is_locked(char **arguments)
{
    CHECK(sem_init(&lock_taken, 0, 0) == 0 && sem_init(&may_release, 0, 0) == 0);
    const pthread_t holder = start_thread(iterate_modules, NULL);
    CHECK(sem_wait(&lock_taken) == 0);
    fork_allocating_child(NULL);
    CHECK(sem_post(&may_release) == 0);
    join_thread(holder);
}

static bool handlers_allocate;
static int handler_calls;

static void fork_handler(void)
{
    if (handlers_allocate) {
        allocate_in_thread(NULL);
        handler_calls++;
    }
}

static void add_fork_handlers(void)
{
    CHECK(pthread_atfork(fork_handler, fork_handler, fork_handler) == 0);
}

/* Handlers added before the library's own run while it holds its locks. */
__attribute__((section(".preinit_array"), used)) static void (*early)(void) = add_fork_handlers;

static void with_allocating_handlers(char **arguments)
{
    add_fork_handlers();
    handlers_allocate = true;
    fork_allocating_child(NULL);
    CHECK(handler_calls == 4);
}

/* _Fork runs no handlers, so its child finds the library's locks in any state. */
static void without_handlers(char **arguments)
{
    struct churners *const churners = start_churners();
    for (int i = 0; i < CHILDREN; i++) {
        const pid_t child = _Fork();
        if (child == 0)
            _exit(0);
        check_child_succeeds(child);
    }
    stop_churners(churners);
}

static volatile sig_atomic_t forks_in_handler;

static bool is_blocked(int number)
{
    sigset_t mask;
    return sigprocmask(SIG_BLOCK, NULL, &mask) == 0 && sigismember(&mask, number);
}

/* Both sides must come back with the mask that they had. */
static void fork_and_check_masks(int signal_number)
{
    const pid_t child = fork();
    CHECK(is_blocked(SIGUSR1) && !is_blocked(SIGTERM));
    CHECK(is_blocked(SIGALRM) == (signal_number == SIGALRM));
    if (child == 0)
        syscall(SYS_exit_group, 0);
    check_child_succeeds(child);
    forks_in_handler += signal_number == SIGALRM;
}

/* The program has one thread, as far as it knows. The timer ends while the kernel copies it. */
static void from_a_signal_during_a_fork(char **arguments)
{
    sigset_t one;
    CHECK(sigemptyset(&one) == 0 && sigaddset(&one, SIGUSR1) == 0);
    CHECK(sigprocmask(SIG_BLOCK, &one, NULL) == 0);
    CHECK(signal(SIGUSR1, fork_and_check_masks) != SIG_ERR);
    CHECK(signal(SIGALRM, fork_and_check_masks) != SIG_ERR);
    for (int round = 1; round <= CHILDREN; round++) {
        ualarm(200, 0);
        fork_and_check_masks(0);
        WAIT_UNTIL(forks_in_handler == round);
    }
}

static _Atomic bool has_forked;

static void *wait_undisturbed(void *unused)
{
    const int poller = epoll_create1(0);
    while (!has_forked)
        CHECK(epoll_wait(poller, &(struct epoll_event){0}, 1, 20) == 0);
    return NULL;
}

/* Each child ends during a later fork. Its SIGCHLD is ignored, and must wake no one. */
static void beside_a_waiting_thread(char **arguments)
{
    const pthread_t waiter = start_thread(wait_undisturbed, NULL);
    pid_t children[CHILDREN];
    for (int i = 0; i < CHILDREN; i++)
        if ((children[i] = fork()) == 0)
            syscall(SYS_exit_group, 0);
    has_forked = true;
    join_thread(waiter);
    for (int i = 0; i < CHILDREN; i++)
        check_child_succeeds(children[i]);
}

static void vfork_and_execute(char *program)
{
    /* NOLINTNEXTLINE(clang-analyzer-security.insecureAPI.vfork) */
    const pid_t child = vfork();
    if (child == 0) {
        execl(program, program, NULL);
        _exit(0);
    }
    check_child_succeeds(child);
}

/* These children borrow the parent's memory. Their _exit must not end the parent's sensing. */
static void sharing_memory(char **arguments)
{
    struct churners *const churners = start_churners();
    CHECK(unsetenv("HOTHEAP_OPTIONS") == 0);
    for (int i = 0; i < CHILDREN / 4; i++) {
        vfork_and_execute("/bin/true");
        vfork_and_execute("/no/such/program");
        pid_t child;
        char *const words[] = {"true", NULL};
        CHECK(posix_spawn(&child, "/no/such/program", NULL, NULL, words, environ) == ENOENT);
        CHECK(posix_spawn(&child, "/bin/true", NULL, NULL, words, environ) == 0);
        check_child_succeeds(child);
        CHECK(system("exit 3") == W_EXITCODE(3, 0));
    }
    stop_churners(churners);
    wait_for_window(report);
}

static void sensed_child(char **arguments)
{
    const pid_t child = fork();
    if (child == 0) {
        live_until_sensed();
        exit(0);
    }
    check_child_succeeds(child);
}

/* It keeps its standard output, so that the test sees it end. */
static void double_fork(char **arguments)
{
    CHECK(daemon(0, 1) == 0);
    const pid_t child = fork();
    CHECK(child >= 0);
    if (child > 0)
        _exit(0);
    closefrom(3);
    live_until_sensed();
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(while_threads_allocate),
        SCENARIO(while_loader_is_locked),
        SCENARIO(with_allocating_handlers),
        SCENARIO(without_handlers),
        SCENARIO(from_a_signal_during_a_fork),
        SCENARIO(beside_a_waiting_thread),
        SCENARIO(sharing_memory),
        SCENARIO(sensed_child),
        SCENARIO(double_fork),
    };
    CHECK(argc == 3);
    report = argv[2];
    ballast = start_background_thread();
    wait_for_window(report);
    return RUN_SCENARIO(argv, scenarios);
}
