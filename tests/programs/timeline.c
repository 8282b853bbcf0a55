/* Heaps that change over time. Each scenario watches its own periodic report. */
#include "programs/support.h"

static void wait_for_points(const char *report, size_t more)
{
    size_t first = SIZE_MAX;
    for (size_t count = 0; first == SIZE_MAX || count < first + more; usleep(20000)) {
        count = 0;
        for (const char *at = find_in_report(report, "\"points\"");
             at && (at = strstr(at + 1, "\"frozen_bytes\""));)
            count++;
        first = first == SIZE_MAX ? count : first;
    }
}

OWN_FRAME static void *passing(void)
{
    return memset(malloc(64 * MIB), 1, 64 * MIB);
}

static void rise_and_fall(char **arguments)
{
    alarm(PATIENCE_SECONDS);
    start_background_thread();
    wait_for_points(arguments[0], 2);
    void *const block = passing();
    wait_for_points(arguments[0], 2);
    free(block);

    const pid_t child = fork();
    if (child == 0) {
        alarm(PATIENCE_SECONDS);
        char own_report[PATH_MAX];
        snprintf(own_report, sizeof own_report, "%s.%d", arguments[0], getpid());
        grow_heap(8 * MIB);
        wait_for_points(own_report, 2);
        exit(0);
    }
    printf("%d\n", child);
    check_child_succeeds(child);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {SCENARIO(rise_and_fall)};
    return RUN_SCENARIO(argv, scenarios);
}
