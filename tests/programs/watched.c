/* A server to be watched. It does what each line of its input says, then prints a process id. */
#include "programs/hazards/filter.h"

#include <grp.h>
#include <pthread.h>
#include <sched.h>

OWN_FRAME static void *sessions(void)
{
    return memset(malloc(64 * MIB), 1, 64 * MIB);
}

OWN_FRAME static void *uploads(void)
{
    return memset(malloc(8 * MIB), 1, 8 * MIB);
}

static void grow(char **arguments)
{
    opaque(sessions());
    start_background_thread();
}

static void upload(char **arguments)
{
    opaque(uploads());
}

static void close_everything(char **arguments)
{
    closefrom(3);
}

static void become_nobody(char **arguments)
{
    CHECK(setgroups(0, NULL) == 0 && setgid(65534) == 0 && setuid(65534) == 0);
}

static void allow_dumps(char **arguments)
{
    CHECK(prctl(PR_SET_DUMPABLE, 1) == 0);
}

static void forbid_dumps(char **arguments)
{
    CHECK(prctl(PR_SET_DUMPABLE, 0) == 0);
}

/* The thread steps aside for unshare, so the one that follows has never seen /proc or /tmp. */
static void enter_jail(char **arguments)
{
    CHECK(chroot(".") == 0 && unshare(CLONE_FS) == 0);
}

static void install_filter(char **arguments)
{
    CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0);
    CHECK(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, make_filter(NULL, 0, 0, SECCOMP_RET_ALLOW)) ==
          0);
}

/* The child takes the following lines. */
static void fork_worker(char **arguments)
{
    const pid_t child = fork();
    if (child != 0) {
        check_child_succeeds(child);
        exit(0);
    }
    grow_heap(8 * MIB);
}

static void *serve(void *unused);

static void leave_main(char **arguments)
{
    CHECK(pthread_create(&(pthread_t){0}, NULL, serve, NULL) == 0);
    pthread_exit(NULL);
}

static void *serve(void *unused)
{
    static const struct scenario orders[] = {
        SCENARIO(grow),          SCENARIO(upload),         SCENARIO(close_everything),
        SCENARIO(become_nobody), SCENARIO(allow_dumps),    SCENARIO(forbid_dumps),
        SCENARIO(enter_jail),    SCENARIO(install_filter), SCENARIO(fork_worker),
        SCENARIO(leave_main),
    };
    for (char line[64];
         dprintf(STDOUT_FILENO, "%d\n", getpid()) && fgets(line, sizeof line, stdin);) {
        *strchrnul(line, '\n') = '\0';
        RUN_SCENARIO(((char *[]){NULL, line, NULL}), orders);
    }
    exit(0);
}

int main(void)
{
    serve(NULL);
}
