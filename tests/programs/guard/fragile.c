/* Calls that any interruption would change. Each begins in a watch, and outlasts the next attempt.
 */

#include "aim.h"

#include <netinet/in.h>
#include <sys/socket.h>
#include <termios.h>

#define LONG_MICROSECONDS 1200000

static int near_end, far_end;

static void open_terminal(cc_t least_count, cc_t tenths)
{
    far_end = posix_openpt(O_RDWR | O_NOCTTY);
    CHECK(far_end >= 0 && unlockpt(far_end) == 0);
    near_end = open(ptsname(far_end), O_RDWR | O_NOCTTY);
    const struct termios modes = {.c_cc[VMIN] = least_count, .c_cc[VTIME] = tenths};
    CHECK(tcsetattr(near_end, TCSANOW, &modes) == 0);
}

static void open_connection(void)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    const int server = socket(AF_INET, SOCK_STREAM, 0);
    near_end = socket(AF_INET, SOCK_STREAM, 0);
    CHECK(bind(server, (struct sockaddr *)&address, size) == 0 && listen(server, 1) == 0);
    CHECK(getsockname(server, (struct sockaddr *)&address, &size) == 0);
    CHECK(connect(near_end, (struct sockaddr *)&address, size) == 0);
    far_end = accept(server, NULL, NULL);
}

/* Four bytes now, and four more after a while. */
static void send_in_halves(void)
{
    int go[2];
    CHECK(write(far_end, "1234", 4) == 4 && pipe(go) == 0);
    if (fork() == 0)
        _exit(read(go[0], &(char){0}, 1) != 1 || usleep(LONG_MICROSECONDS) ||
              write(far_end, "5678", 4) != 4);
    await_protected_page();
    CHECK(write(go[1], "", 1) == 1);
}

static void terminal_timer(char **arguments)
{
    open_terminal(0, LONG_MICROSECONDS / 100000);
    alarm(PATIENCE_SECONDS);
    await_protected_page();
    CHECK(read(near_end, (char[8]){0}, 8) == 0);
}

static void terminal_count(char **arguments)
{
    open_terminal(8, 0);
    send_in_halves();
    CHECK(read(near_end, (char[8]){0}, 8) == 8);
}

static void low_water_mark(char **arguments)
{
    int ends[2];
    CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
    near_end = ends[0], far_end = ends[1];
    CHECK(setsockopt(near_end, SOL_SOCKET, SO_RCVLOWAT, &(int){8}, sizeof(int)) == 0);
    send_in_halves();
    CHECK(read(near_end, (char[8]){0}, 8) == 8);
}

static void peek_at_all(char **arguments)
{
    open_connection();
    send_in_halves();
    CHECK(recv(near_end, (char[8]){0}, 8, MSG_PEEK | MSG_WAITALL) == 8);
}

static void lingering_close(char **arguments)
{
    static char filling[64 * KIB];
    open_connection();
    while (send(near_end, filling, sizeof filling, MSG_DONTWAIT) > 0)
        continue;
    const struct linger linger = {.l_onoff = true, .l_linger = 2};
    CHECK(setsockopt(near_end, SOL_SOCKET, SO_LINGER, &linger, sizeof linger) == 0);
    await_protected_page();
    const double start = seconds_now();
    CHECK(close(near_end) == 0 && seconds_now() - start > 1.9);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(terminal_timer), SCENARIO(terminal_count),  SCENARIO(low_water_mark),
        SCENARIO(peek_at_all),    SCENARIO(lingering_close),
    };
    make_blocks();
    return RUN_SCENARIO(argv, scenarios);
}
