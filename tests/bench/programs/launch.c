/* launch RESULT COUNT LIBRARY COMMAND...
 *
 * Runs a command COUNT times with LIBRARY preloaded ("" for none), and writes the mean wall time
 * in seconds and the peak resident bytes to the file RESULT.
 *
 * ru_maxrss survives exec, so a child of the Python harness would never report less than the
 * harness's own size. A child of this small process starts from next to nothing. */

#include <err.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

static void run(char **command)
{
    pid_t child;
    int status;
    if (posix_spawnp(&child, command[0], NULL, NULL, command, environ) != 0)
        errx(1, "cannot start %s", command[0]);
    if (waitpid(child, &status, 0) < 0)
        err(1, "waitpid");
    if (WIFSIGNALED(status))
        errx(1, "%s was killed by signal %d", command[0], WTERMSIG(status));
    if (WEXITSTATUS(status) != 0)
        errx(1, "%s exited with status %d", command[0], WEXITSTATUS(status));
}

int main(int argc, char **argv)
{
    if (argc < 5)
        errx(2, "usage: launch RESULT COUNT LIBRARY COMMAND...");
    const long count = strtol(argv[2], NULL, 10);
    if (argv[3][0] != '\0')
        setenv("LD_PRELOAD", argv[3], 1);

    const double start = now();
    for (long i = 0; i < count; i++)
        run(argv + 4);
    const double seconds = (now() - start) / (double)count;

    struct rusage usage;
    getrusage(RUSAGE_CHILDREN, &usage);
    FILE *const result = fopen(argv[1], "w");
    if (!result || fprintf(result, "%.9f %ld\n", seconds, usage.ru_maxrss * 1024) < 0 ||
        fclose(result) != 0)
        err(1, "%s", argv[1]);
    return 0;
}
