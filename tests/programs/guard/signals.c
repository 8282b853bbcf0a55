/* The program's own signals, masks and crashes during a watch. */

#include "aim.h"

#include <setjmp.h>
#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/user.h>

static void touch_masked(char *page)
{
    *(volatile char *)page = 1;
    CHECK(is_blocked(SIGSEGV) && is_blocked(SIGSYS) && is_blocked(SIGTRAP));
}

static void masked(char **arguments)
{
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    aim(touch_masked);
    set_blocked(SIGSYS, false);
    end_watch();
    CHECK(is_blocked(SIGSEGV) && !is_blocked(SIGSYS) && is_blocked(SIGTRAP));
}

extern const char crashing_instruction[];

OWN_FRAME static void crash(void *address)
{
    __asm__ volatile(".globl crashing_instruction\ncrashing_instruction: movb $1, (%0)"
                     :
                     : "r"(address)
                     : "memory");
}

static sigjmp_buf recovery;
static void *forbidden;

static void on_crash(int signal, siginfo_t *info, void *frame)
{
    const greg_t pc = ((ucontext_t *)frame)->uc_mcontext.gregs[REG_RIP];
    CHECK(info->si_addr == forbidden && pc == (greg_t)crashing_instruction);
    siglongjmp(recovery, 1);
}

/* A null pointer, and then a page that has a tripwire and that the program protects too. */
static void handled_crash(char **arguments)
{
    handle(SIGSEGV, on_crash, 0);
    *await_protected_page() = 1;
    if (!sigsetjmp(recovery, true)) {
        crash(forbidden);
        CHECK(!"reached");
    }
    forbidden = await_protected_page();
    CHECK(mprotect(forbidden, PAGE, PROT_NONE) == 0);
    if (!sigsetjmp(recovery, true)) {
        crash(forbidden);
        CHECK(!"reached");
    }
}

/* A tracer sees where the signal that kills was raised. */
static void fatal_crash(char **arguments)
{
    const pid_t child = fork();
    if (child == 0) {
        CHECK(ptrace(PTRACE_TRACEME) == 0);
        make_blocks();
        *await_protected_page() = 1;
        crash(NULL);
    }
    int status = 0;
    struct user_regs_struct registers = {0};
    while (waitpid(child, &status, 0) == child && WIFSTOPPED(status)) {
        ptrace(PTRACE_GETREGS, child, NULL, &registers);
        ptrace(PTRACE_CONT, child, NULL, (void *)(long)WSTOPSIG(status));
    }
    CHECK(WIFSIGNALED(status) && WTERMSIG(status) == SIGSEGV);
    CHECK(registers.rip == (uintptr_t)crashing_instruction);
}

/* From another process, since kill itself would end the watch. */
static void signal_during_watch(int signal)
{
    int go[2];
    CHECK(pipe(go) == 0);
    if (fork() == 0)
        _exit(read(go[0], &(char){0}, 1) != 1 || usleep(20000) || kill(getppid(), signal));
    await_protected_page();
    CHECK(write(go[1], "", 1) == 1);
}

static volatile sig_atomic_t handled;
static const char *main_frame;

static void on_signal(int signal, siginfo_t *info, void *frame)
{
    const ucontext_t *const context = frame;
    const char *const here = __builtin_frame_address(0);
    CHECK(signal == SIGUSR1 && info->si_signo == SIGUSR1 && info->si_code == SI_USER);
    CHECK(here < main_frame && here > main_frame - 32 * KIB && context->uc_stack.ss_size == 0);
    CHECK(is_blocked(SIGUSR1) && is_blocked(SIGUSR2) && !is_blocked(SIGSEGV));
    CHECK(sigismember(&context->uc_sigmask, SIGSEGV) &&
          !sigismember(&context->uc_sigmask, SIGUSR2));
    handled++;
}

static void handler_context(char **arguments)
{
    main_frame = __builtin_frame_address(0);
    handle(SIGUSR1, on_signal, (int)SA_RESETHAND);
    set_blocked(SIGUSR1, true);
    set_blocked(SIGSEGV, true);
    sigset_t meanwhile;
    sigemptyset(&meanwhile);
    sigaddset(&meanwhile, SIGUSR2);
    signal_during_watch(SIGUSR1);
    CHECK(sigsuspend(&meanwhile) == -1 && errno == EINTR && handled == 1);
    CHECK(is_blocked(SIGSEGV) && !is_blocked(SIGUSR2) && signal(SIGUSR1, SIG_IGN) == SIG_DFL);
}

static void queries(char **arguments)
{
    struct sigaction action;
    stack_t stack;
    handle(SIGSEGV, on_crash, SA_NODEFER);
    await_protected_page();
    CHECK(sigaction(SIGSEGV, NULL, &action) == 0 && action.sa_sigaction == on_crash);
    CHECK((action.sa_flags & (SA_NODEFER | SA_ONSTACK)) == SA_NODEFER);
    CHECK(sigaction(SIGSYS, NULL, &action) == 0 && action.sa_handler == SIG_DFL);
    await_protected_page();
    CHECK(sigaltstack(NULL, &stack) == 0 && stack.ss_flags == SS_DISABLE);
}

/* The guard has unblocked it, and must not let it through or interrupt the wait. */
static void blocked_signal_stays_pending(char **arguments)
{
    sigset_t set;
    siginfo_t info;
    set_blocked(SIGSEGV, true);
    signal_during_watch(SIGSEGV);
    CHECK(wait(NULL) > 0 && sigprocmask(SIG_BLOCK, NULL, &set) == 0);
    CHECK(sigtimedwait(&set, &info, &(struct timespec){0}) == SIGSEGV && info.si_code == SI_USER);
}

static void count(void *unused)
{
    handled++;
}

static void *wait_for_ever(void *unused)
{
    pthread_cleanup_push(count, NULL);
    pthread_cond_wait(&(pthread_cond_t)PTHREAD_COND_INITIALIZER,
                      &(pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER);
    pthread_cleanup_pop(false);
    return NULL;
}

static void cancellation(char **arguments)
{
    const pthread_t thread = start_thread(wait_for_ever, 0);
    await_new_watch();
    CHECK(pthread_cancel(thread) == 0);
    join(thread);
    CHECK(handled == 1);
}

/* glibc does this by the signal that also recalls threads. */
static void change_of_ids(char **arguments)
{
    start_thread(wait_for_ever, 0);
    await_new_watch();
    CHECK(setgid(getgid()) == 0);
    await_new_watch();
}

static void ignored_signal_stays_pending(char **arguments)
{
    sigset_t pending;
    set_blocked(SIGCHLD, true);
    start_thread(wait_for_ever, 0);
    CHECK(kill(getpid(), SIGCHLD) == 0);
    await_new_watch();
    usleep(20000);
    await_new_watch(); /* so the other thread has got over its recall */
    CHECK(sigpending(&pending) == 0 && sigismember(&pending, SIGCHLD));
}

static size_t threads_blocking(int signal)
{
    size_t count = 0;
    DIR *const tasks = opendir("/proc/self/task");
    for (const struct dirent *task; (task = readdir(tasks));) {
        char path[300];
        char status[4 * KIB];
        snprintf(path, sizeof path, "/proc/self/task/%s/status", task->d_name);
        const char *const mask = strstr(read_text(path, status, sizeof status), "SigBlk:");
        if (mask && task->d_name[0] != '.')
            count += strtoul(mask + strlen("SigBlk:"), NULL, 16) >> (signal - 1) & 1;
    }
    closedir(tasks);
    return count;
}

static void on_new_signal(int signal, siginfo_t *info, void *frame)
{
    CHECK(!is_blocked(SIGTERM));
}

/* The signal is ignored, and so unblocked in the guard's handler, until the call that ends the
 * watch.
 */
static void new_handler(char **arguments)
{
    pthread_t threads[8];
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        threads[i] = start_thread(wait_for_ever, 0);
    for (int round = 0; round < 3; round++) {
        await_new_watch();
        WAIT_UNTIL(threads_blocking(SIGTERM) == 1); /* ours: all have left the pause */
        handle(SIGWINCH, on_new_signal, 0);
        for (size_t i = 0; i < COUNT_OF(threads); i++)
            pthread_kill(threads[i], SIGWINCH);
        usleep(20000);
        signal(SIGWINCH, SIG_DFL);
    }
}

/* With a limit of none, no signal with a real-time number can be sent. */
static void full_queue(char **arguments)
{
    int go[2];
    CHECK(pipe(go) == 0);
    const pid_t child = fork();
    if (child == 0)
        _exit(read(go[0], &(char){0}, 1) != 1 ||
              prlimit(getppid(), RLIMIT_SIGPENDING, &(struct rlimit){0, 0}, NULL));
    start_thread(wait_for_ever, 0);
    await_new_watch();
    CHECK(write(go[1], "", 1) == 1);
    check_child_succeeds(child);
    end_watch();
    CHECK(!witness());
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(masked),          SCENARIO(handled_crash), SCENARIO(fatal_crash),
        SCENARIO(handler_context), SCENARIO(queries),       SCENARIO(blocked_signal_stays_pending),
        SCENARIO(cancellation),    SCENARIO(change_of_ids), SCENARIO(ignored_signal_stays_pending),
        SCENARIO(new_handler),     SCENARIO(full_queue),
    };
    make_blocks();
    return RUN_SCENARIO(argv, scenarios);
}
