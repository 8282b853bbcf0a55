#include "run/child.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* We install no handlers, so these two are all that the command would not inherit by itself. */
static sigset_t inherited_mask;
static sighandler_t inherited_sigchld;

void signals_hold(void)
{
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &inherited_mask);
    /* While SIGCHLD is ignored, the kernel throws exit statuses away. */
    inherited_sigchld = signal(SIGCHLD, SIG_DFL);
}

void signals_allow_interruption(void)
{
    sigset_t interruptions;
    sigemptyset(&interruptions);
    sigaddset(&interruptions, SIGINT);
    sigaddset(&interruptions, SIGTERM);
    /* Those that are pending were meant for the command. */
    while (sigtimedwait(&interruptions, NULL, &(struct timespec){0}) > 0)
        continue;
    sigprocmask(SIG_UNBLOCK, &interruptions, NULL);
}

static _Noreturn void execute(const struct program *program, char *const *command, int error_pipe)
{
    signal(SIGCHLD, inherited_sigchld);
    sigprocmask(SIG_SETMASK, &inherited_mask, NULL);
    /* execvp hands what the kernel refuses to the shell: right for a script, not for a binary. */
    if (program->obstacle == OBSTACLE_FOREIGN)
        execv(program->path, command);
    else
        execvp(command[0], command);
    const int error = errno;
    _exit(write(error_pipe, &error, sizeof error) < 0 ? EXIT_FAILURE : EXIT_SUCCESS);
}

/* When the command closes a pipe, the other end must see that, so we keep no copy open. */
static void close_all_but_stderr(void)
{
    close(STDIN_FILENO);
    close(STDOUT_FILENO);
    close_range(STDERR_FILENO + 1, ~0U, 0);
}

pid_t child_start(const struct program *program, char *const *command)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return -1;
    const pid_t child = fork();
    if (child == 0)
        execute(program, command, ends[1]);
    int error = errno;
    close(ends[1]);
    const bool failed = child < 0 || read(ends[0], &error, sizeof error) > 0;
    close(ends[0]);
    if (!failed) {
        close_all_but_stderr();
        return child;
    }
    if (child > 0)
        waitpid(child, NULL, 0);
    errno = error;
    return -1;
}

static bool asks_to_stop(int number)
{
    return number == SIGTSTP || number == SIGTTIN || number == SIGTTOU;
}

/* A terminal signals its whole foreground group, but tells only the session's leader of a hangup.
 */
static bool terminal_sent_to_group(const siginfo_t *info)
{
    const int number = info->si_signo;
    if (info->si_code != SI_KERNEL)
        return false;
    if (number == SIGHUP || number == SIGCONT)
        return getsid(0) != getpid();
    return number == SIGINT || number == SIGQUIT || number == SIGWINCH || asks_to_stop(number);
}

static void pass_on(pid_t child, const siginfo_t *info)
{
    const bool from_child = info->si_code <= 0 && info->si_pid == child;
    if (from_child || (terminal_sent_to_group(info) && getpgid(child) == getpgrp()))
        return;
    if (info->si_code == SI_QUEUE)
        sigqueue(child, info->si_signo, info->si_value);
    else
        kill(child, info->si_signo);
}

static void take_default_action(int number)
{
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, number);
    signal(number, SIG_DFL);
    raise(number);
    sigprocmask(SIG_UNBLOCK, &only, NULL);
    sigprocmask(SIG_BLOCK, &only, NULL);
}

static bool in_foreground(void)
{
    const int terminal = open("/dev/tty", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (terminal < 0)
        return false;
    const bool is_ours = tcgetpgrp(terminal) == getpgrp();
    close(terminal);
    return is_ours;
}

int child_wait(pid_t child)
{
    sigset_t all;
    sigfillset(&all);
    bool asked_to_stop = false;
    int stopped_by = 0;
    for (;;) {
        siginfo_t info;
        if (sigwaitinfo(&all, &info) < 0)
            continue;
        if (info.si_signo != SIGCHLD)
            pass_on(child, &info);
        asked_to_stop = asks_to_stop(info.si_signo) || (asked_to_stop && info.si_signo != SIGCONT);

        int status;
        while (waitpid(child, &status, WNOHANG | WUNTRACED | WCONTINUED) == child) {
            if (WIFEXITED(status) || WIFSIGNALED(status))
                return status;
            stopped_by = WIFSTOPPED(status) ? WSTOPSIG(status) : 0;
        }
        /* The shell waits for us to stop with the job, also when an editor suspends itself. But
         * whoever else stops only the command will continue only the command. */
        if (stopped_by && (asked_to_stop || (stopped_by == SIGTSTP && in_foreground()))) {
            take_default_action(stopped_by);
            asked_to_stop = false;
            stopped_by = 0;
        }
    }
}

int end_like_child(int status)
{
    if (!WIFSIGNALED(status))
        return WEXITSTATUS(status);
    /* Our core dump would overwrite the command's. */
    prctl(PR_SET_DUMPABLE, 0);
    take_default_action(WTERMSIG(status));
    return 128 + WTERMSIG(status);
}
