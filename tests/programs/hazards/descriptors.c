/* Every descriptor number belongs to the program. The argument is the report's path. */
#include "exercise.h"

#include <poll.h>
#include <sys/mman.h>

enum {
    REUSED = 32,
    HIGHEST_CHECKED = 1024
};

/* Walks from stack pages that no earlier walk has seen, which libunwind would test with its pipe.
 */
OWN_FRAME static void allocate_at_new_depths(void)
{
    for (size_t depth = 16 * KIB; depth < MIB; depth += 16 * KIB) {
        char room[depth];
        opaque(room);
        allocate_every_way();
    }
}

static void keep_the_library_busy(const char *report)
{
    start_background_thread();
    allocate_at_new_depths();
    wait_for_window(report);
}

static void none_is_kept(char **arguments)
{
    keep_the_library_busy(arguments[0]);
    for (int file = 3; file < HIGHEST_CHECKED; file++)
        CHECK(fcntl(file, F_GETFD) == -1);
}

static void numbers_are_reused(char **arguments)
{
    allocate_every_way();
    start_background_thread();
    closefrom(3);
    for (int file = 3; file < REUSED; file++)
        CHECK(memfd_create("reused", 0) == file && pwrite(file, "mine", 4, 0) == 4);
    keep_the_library_busy(arguments[0]);
    for (int file = 3; file < REUSED; file++) {
        char text[8] = "";
        CHECK(lseek(file, 0, SEEK_CUR) == 0);
        CHECK(read(file, text, sizeof text) == 4 && strcmp(text, "mine") == 0);
    }
}

/* Daemons close a standard stream and count on the next open to take its place. */
static void lowest_number_is_free(char **arguments)
{
    start_background_thread();
    CHECK(close(STDIN_FILENO) == 0);
    const long before = report_number(arguments[0], "windows");
    const double give_up = seconds_now() + PATIENCE_SECONDS;
    while (report_number(arguments[0], "windows") < before + 2) {
        for (int i = 0; i < 100; i++)
            CHECK(open("/dev/null", O_RDONLY) == STDIN_FILENO && close(STDIN_FILENO) == 0);
        CHECK(seconds_now() < give_up);
    }
}

static bool is_hung_up(int file)
{
    struct pollfd state = {.fd = file};
    return poll(&state, 1, 0) == 1 && state.revents & POLLHUP;
}

/* A copy in the thread's own table would keep a pipe open, even as a standard stream. */
static void closing_really_closes(char **arguments)
{
    int ordinary[2];
    int standard[2];
    CHECK(pipe(ordinary) == 0 && pipe(standard) == 0);
    CHECK(dup2(standard[1], STDOUT_FILENO) == STDOUT_FILENO && close(standard[1]) == 0);
    start_background_thread();
    CHECK(close(ordinary[1]) == 0 && close(STDOUT_FILENO) == 0);
    WAIT_UNTIL(is_hung_up(ordinary[0]) && is_hung_up(standard[0]));
    CHECK(background_thread());
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(none_is_kept),
        SCENARIO(numbers_are_reused),
        SCENARIO(lowest_number_is_free),
        SCENARIO(closing_really_closes),
    };
    return RUN_SCENARIO(argv, scenarios);
}
