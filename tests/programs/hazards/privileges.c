/* Calls that the kernel refuses to a process with threads, or that apply to one thread only. */
#include "exercise.h"

#include <grp.h>
#include <linux/capability.h>
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

int capset(cap_user_header_t header, const struct __user_cap_data_struct *data);

enum {
    NOBODY = 65534
};

static void unshare_by_libc(char **arguments)
{
    CHECK(unshare(CLONE_NEWUSER) == 0);
}

static void unshare_by_syscall(char **arguments)
{
    CHECK(syscall(SYS_unshare, CLONE_NEWUSER) == 0);
}

/* These flags also need a single thread, but can be repeated: a stopped thread must be quite gone.
 */
static void unshare_repeatedly(char **arguments)
{
    for (int i = 0; i < 200; i++) {
        CHECK(unshare(CLONE_THREAD | CLONE_SIGHAND | CLONE_VM) == 0);
        allocate_every_way();
    }
}

static void failure_keeps_errno(char **arguments)
{
    CHECK(unshare(-1) == -1 && errno == EINVAL);
    CHECK(setns(-1, 0) == -1 && errno == EBADF);
}

static int open_namespace(pid_t process, const char *kind)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/ns/%s", process, kind);
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    CHECK(file >= 0);
    return file;
}

static void join_childs_namespaces(int (*join)(int file, int type))
{
    const pid_t child = fork();
    if (child == 0) {
        CHECK(unshare(CLONE_NEWUSER | CLONE_NEWNS) == 0);
        raise(SIGSTOP);
        _exit(0);
    }
    int status;
    CHECK(child > 0 && waitpid(child, &status, WUNTRACED) == child && WIFSTOPPED(status));
    const int user = open_namespace(child, "user");
    const int mounts = open_namespace(child, "mnt");
    CHECK(kill(child, SIGCONT) == 0);
    check_child_succeeds(child);
    CHECK(background_thread());
    CHECK(join(user, CLONE_NEWUSER) == 0);
    allocate_in_thread(NULL);
    WAIT_UNTIL(background_thread());
    CHECK(join(mounts, 0) == 0);
}

static int raw_setns(int file, int type)
{
    return (int)syscall(SYS_setns, file, type);
}

static void setns_by_libc(char **arguments)
{
    join_childs_namespaces(setns);
}

static void setns_by_syscall(char **arguments)
{
    join_childs_namespaces(raw_setns);
}

static int raw_capset(cap_user_header_t header, const struct __user_cap_data_struct *data)
{
    return (int)syscall(SYS_capset, header, data);
}

static void set_capabilities(__typeof__(&capset) set, unsigned mask)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    const struct __user_cap_data_struct data[2] = {{.effective = mask, .permitted = mask}};
    CHECK(set(&header, data) == 0);
}

static unsigned long capabilities(pid_t thread, const char *set)
{
    char path[64];
    char status[4096];
    snprintf(path, sizeof path, "/proc/self/task/%d/status", thread);
    const char *const line = strstr(read_text(path, status, sizeof status), set);
    CHECK(line);
    return strtoul(line + strlen(set), NULL, 16);
}

static void check_thread_has_our(const char *set)
{
    allocate_in_thread(NULL);
    WAIT_UNTIL(background_thread());
    CHECK(capabilities(background_thread(), set) == capabilities(gettid(), set));
}

/* A thread that kept what the program dropped would undo the drop. */
static void drop_capabilities(char **arguments)
{
    CHECK(unshare(CLONE_NEWUSER) == 0);
    check_thread_has_our("CapPrm:");
    CHECK(prctl(PR_CAPBSET_DROP, CAP_CHOWN) == 0);
    check_thread_has_our("CapBnd:");
    set_capabilities(capset, 1U << CAP_KILL);
    check_thread_has_our("CapPrm:");
    set_capabilities(raw_capset, 0);
    check_thread_has_our("CapPrm:");
}

/* glibc repeats each set*id call in every thread, and aborts if their results differ. */
static void change_user_keeping_capabilities(char **arguments)
{
    CHECK(prctl(PR_SET_KEEPCAPS, 1) == 0);
    allocate_in_thread(NULL);
    WAIT_UNTIL(background_thread());
    CHECK(setresuid(NOBODY, NOBODY, NOBODY) == 0);
    set_capabilities(capset, 1U << CAP_SETGID);
    check_thread_has_our("CapEff:");
    CHECK(setresgid(NOBODY, NOBODY, NOBODY) == 0 && setgroups(0, NULL) == 0);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(unshare_by_libc),    SCENARIO(unshare_by_syscall),
        SCENARIO(unshare_repeatedly), SCENARIO(failure_keeps_errno),
        SCENARIO(setns_by_libc),      SCENARIO(setns_by_syscall),
        SCENARIO(drop_capabilities),  SCENARIO(change_user_keeping_capabilities),
    };
    struct ballast *const ballast = start_background_thread();
    RUN_SCENARIO(argv, scenarios);
    allocate_in_thread(NULL);
    WAIT_UNTIL(background_thread());
    free_ballast(ballast);
    return 0;
}
