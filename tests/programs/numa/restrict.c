/* restrict HOW MASK COMMAND...: runs a command under a memory policy for the nodes in the mask, as
 * numactl does, or under a filter that refuses move_pages. Link it statically, so that only the
 * command is preloaded. */
#include "programs/hazards/filter.h"

#include <linux/mempolicy.h>

static void set_policy(int policy, const char *mask)
{
    const unsigned long nodes = strtoul(mask, NULL, 0);
    CHECK(syscall(SYS_set_mempolicy, policy, &nodes, 64) == 0);
}

static void membind(char **mask)
{
    set_policy(MPOL_BIND, *mask);
}

static void interleave(char **mask)
{
    set_policy(MPOL_INTERLEAVE, *mask);
}

static void preferred(char **mask)
{
    set_policy(MPOL_PREFERRED, *mask);
}

/* Discovery then succeeds, unlike in Docker. */
static void refuse_moves(char **unused)
{
    static const unsigned call = SYS_move_pages;
    CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    CHECK(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER,
                make_filter(&call, 1, SECCOMP_RET_ERRNO | EPERM, SECCOMP_RET_ALLOW)) == 0);
}

int main(int argc, char **argv)
{
    static const struct scenario ways[] = {
        SCENARIO(membind),
        SCENARIO(interleave),
        SCENARIO(preferred),
        SCENARIO(refuse_moves),
    };
    CHECK(argc > 3);
    RUN_SCENARIO(argv, ways);
    execv(argv[3], argv + 3);
    fail_at(__FILE__, __LINE__, "execv");
}
