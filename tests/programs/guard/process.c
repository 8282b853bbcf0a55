/* Children, sandboxes and limits. Each scenario gets the path of the periodic report. */

#include "aim.h"
#include "programs/hazards/filter.h"

#include <sched.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>

/* The kernel reads every page, and the mask is the program's. */
static int is_undisturbed(void *unused)
{
    const int sink = memfd_create("sink", 0);
    for (size_t i = 0; i < BLOCKS; i++)
        CHECK(write(sink, blocks[i], BLOCK_BYTES) == BLOCK_BYTES);
    CHECK(!witness() && is_blocked(SIGSYS) && signal(SIGSEGV, SIG_DFL) == SIG_DFL);
    _exit(0);
}

static void children(char **arguments)
{
    make_blocks();
    set_blocked(SIGSYS, true);
    pid_t (*const forks[])(void) = {fork, _Fork};
    for (size_t i = 0; i < COUNT_OF(forks); i++) {
        await_protected_page();
        const pid_t child = forks[i]();
        if (child == 0)
            is_undisturbed(NULL);
        check_child_succeeds(child);
    }
    static char stack[256 * KIB];
    await_protected_page();
    check_child_succeeds(
        clone(is_undisturbed, stack + sizeof stack, CLONE_VM | CLONE_VFORK | SIGCHLD, NULL));
}

/* The command lies on protected pages. */
static void execution(char **arguments)
{
    make_blocks();
    for (size_t i = 0; i < TARGETS; i++)
        for (char *page = blocks[i]; page < blocks[i] + BLOCK_BYTES; page += PAGE)
            memcpy(page, "/bin/true", sizeof "/bin/true");
    await_new_watch();
    char *path = await_protected_page();
    pid_t child = 0;
    CHECK(posix_spawn(&child, path, NULL, NULL, (char *[]){path, NULL}, environ) == 0);
    check_child_succeeds(child);
    path = await_protected_page();
    CHECK(execve(path, (char *[]){path, NULL}, (char *[]){NULL}) == 0);
}

static void install(const struct sock_fprog *filter)
{
    CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    CHECK(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, filter) == 0);
}

static void killing_filter(char **arguments)
{
    static const unsigned allowed[] = {SYS_exit_group, SYS_futex, SYS_clock_nanosleep};
    make_blocks();
    CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    await_protected_page();
    CHECK(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER,
                make_filter(allowed, COUNT_OF(allowed), SECCOMP_RET_ALLOW,
                            SECCOMP_RET_KILL_PROCESS)) == 0);
    for (size_t i = 0; i < BLOCKS; i++)
        memset(blocks[i], 1, BLOCK_BYTES);
    usleep(100000);
}

static void await_note(char **arguments)
{
    make_blocks();
    WAIT_UNTIL(find_in_report(arguments[0], arguments[1]));
    CHECK(!witness());
    wait_for_window(arguments[0]);
}

static void restart_to_await_note(char **arguments, const char *note)
{
    CHECK(execl("/proc/self/exe", "process", "await_note", arguments[0], note, NULL) == 0);
}

/* As on a kernel before 5.11. */
static void no_dispatch(char **arguments)
{
    install(make_filter((unsigned[]){SYS_prctl}, 1, SECCOMP_RET_ERRNO | EINVAL, SECCOMP_RET_ALLOW));
    restart_to_await_note(arguments, "no_guard");
}

static void mprotect_fails(char **arguments)
{
    struct sock_filter code[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args[2])),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PROT_NONE, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOMEM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    install(&(struct sock_fprog){COUNT_OF(code), code});
    restart_to_await_note(arguments, "no_guard");
}

static void *wait_in_unknown_call(void *unused)
{
    int ends[2];
    CHECK(socketpair(AF_UNIX, SOCK_DGRAM, 0, ends) == 0);
    recvmmsg(ends[0], &(struct mmsghdr){0}, 1, 0, NULL);
    CHECK(!"woken");
    return NULL;
}

static void unknown_call(char **arguments)
{
    start_thread(wait_in_unknown_call, 0);
    await_note((char *[]){arguments[0], "watch_postponed"});
}

static int idle(void *unused)
{
    return 0;
}

static void shared_memory_child(char **arguments)
{
    static char stack[64 * KIB];
    check_child_succeeds(clone(idle, stack + sizeof stack, CLONE_VM | SIGCHLD, NULL));
    await_note((char *[]){arguments[0], "no_guard"});
}

static size_t mapping_count(void)
{
    static char maps[256 * KIB];
    size_t count = 0;
    for (const char *next = read_text("/proc/self/maps", maps, sizeof maps); *next; next++)
        count += *next == '\n';
    return count;
}

static void mappings_are_bounded(char **arguments)
{
    make_blocks();
    grow_heap(SENSED_HEAP_BYTES);
    size_t least = SIZE_MAX;
    size_t most = 0;
    for (int watch = 0; watch < 4 || most < least + 100; watch++) {
        CHECK(watch < 100);
        const long before = report_number(arguments[0], "watches");
        WAIT_UNTIL(report_number(arguments[0], "watches") > before);
        const size_t during = mapping_count();
        end_watch();
        const size_t after = mapping_count();
        most = during > most ? during : most;
        least = after < least ? after : least;
    }
    CHECK(least < 100 && most < least + 1100);
}

/* The program takes every mapping that is left, starting in a watch. */
static void mappings_run_out(char **arguments)
{
    char text[32];
    const size_t limit = strtoul(read_text("/proc/sys/vm/max_map_count", text, sizeof text), 0, 10);
    char *const pages = mmap(NULL, 2 * limit * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    make_blocks();
    await_protected_page();
    for (char *page = pages; mprotect(page, PAGE, PROT_READ) == 0;)
        page += 2 * PAGE;
    for (size_t i = 0; i < BLOCKS; i++)
        memset(blocks[i], 1, BLOCK_BYTES);
    WAIT_UNTIL(find_in_report(arguments[0], "mapping_limit"));
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(children),
        SCENARIO(execution),
        SCENARIO(killing_filter),
        SCENARIO(await_note),
        SCENARIO(no_dispatch),
        SCENARIO(mprotect_fails),
        SCENARIO(mappings_run_out),
        SCENARIO(mappings_are_bounded),
        SCENARIO(shared_memory_child),
        SCENARIO(unknown_call),
    };
    return RUN_SCENARIO(argv, scenarios);
}
