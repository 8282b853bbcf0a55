/* filtered refuse|kill|kill_thread CALL,... COMMAND...: runs a command under a seccomp filter. Link
 * it statically, so that only the command is preloaded. */
#include "programs/hazards/filter.h"

#define CALL(name) [SYS_##name] = #name

static unsigned number_of(const char *name)
{
    static const char *const names[] = {
        CALL(close_range),
        CALL(get_mempolicy),
        CALL(madvise),
        CALL(mbind),
        CALL(memfd_create),
        CALL(move_pages),
        CALL(process_vm_readv),
        CALL(sched_setaffinity),
        CALL(socket),
        CALL(unshare),
        CALL(clone),
    };
    for (unsigned number = 0; number < COUNT_OF(names); number++)
        if (names[number] && strcmp(names[number], name) == 0)
            return number;
    fail_at(__FILE__, __LINE__, name);
}

int main(int argc, char **argv)
{
    CHECK(argc > 3);
    unsigned calls[16];
    size_t count = 0;
    for (const char *name; count < COUNT_OF(calls) && (name = strsep(&argv[2], ","));)
        calls[count++] = number_of(name);
    const unsigned action = strcmp(argv[1], "refuse") == 0 ? SECCOMP_RET_ERRNO | EPERM
                            : strcmp(argv[1], "kill") == 0 ? SECCOMP_RET_KILL_PROCESS
                                                           : SECCOMP_RET_KILL_THREAD;
    CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    CHECK(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER,
                make_filter(calls, count, action, SECCOMP_RET_ALLOW)) == 0);
    execvp(argv[3], argv + 3);
    fail_at(__FILE__, __LINE__, "execvp");
}
