/* container PROFILE COMMAND...: runs a command with some system calls refused, as a container
 * runtime does. Link it statically, so that only the command is preloaded. */
#include "filter.h"

static void refuse(const unsigned *calls, size_t count, unsigned error)
{
    const struct sock_fprog *const filter =
        make_filter(calls, count, SECCOMP_RET_ERRNO | error, SECCOMP_RET_ALLOW);
    CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    CHECK(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, filter) == 0);
    for (size_t i = 0; i < count; i++)
        CHECK(syscall(calls[i], -1L, -1L, -1L, -1L, -1L, -1L) == -1 && errno == (int)error);
}

#define REFUSE(error, ...) \
    refuse((const unsigned[]){__VA_ARGS__}, COUNT_OF(((const unsigned[]){__VA_ARGS__})), error)

static void docker(char **arguments)
{
    REFUSE(EPERM, SYS_mbind, SYS_move_pages, SYS_migrate_pages, SYS_get_mempolicy,
           SYS_set_mempolicy, SYS_userfaultfd, SYS_unshare, SYS_setns, SYS_perf_event_open,
           SYS_process_madvise, SYS_process_vm_readv);
    REFUSE(ENOSYS, SYS_clone3);
}

/* Leaves a thread no way to get a descriptor table of its own. */
static void old_docker(char **arguments)
{
    docker(arguments);
    REFUSE(EPERM, SYS_close_range);
}

/* As SystemCallFilter=~@resources does. */
static void systemd(char **arguments)
{
    static const unsigned calls[] = {SYS_mbind, SYS_move_pages, SYS_migrate_pages,
                                     SYS_set_mempolicy, SYS_sched_setaffinity};
    CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    CHECK(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER,
                make_filter(calls, COUNT_OF(calls), SECCOMP_RET_KILL_PROCESS, SECCOMP_RET_ALLOW)) ==
          0);
}

static void no_close_range(char **arguments)
{
    REFUSE(ENOSYS, SYS_close_range);
}

static void no_madvise(char **arguments)
{
    REFUSE(EPERM, SYS_madvise);
}

static void no_threads(char **arguments)
{
    REFUSE(EAGAIN, SYS_clone, SYS_clone3);
}

int main(int argc, char **argv)
{
    static const struct scenario profiles[] = {
        SCENARIO(docker),     SCENARIO(old_docker), SCENARIO(no_close_range),
        SCENARIO(no_madvise), SCENARIO(no_threads), SCENARIO(systemd),
    };
    CHECK(argc > 2);
    RUN_SCENARIO(argv, profiles);
    execv(argv[2], argv + 2);
    fail_at(__FILE__, __LINE__, "execv");
}
