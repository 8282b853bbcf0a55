/* storm REPORT WATCHES: threads do all that could meet the beginning or the end of a watch, and
 * check every result, until the report shows this many watches. */

#include "aim.h"

#include <poll.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#define TRANSFER_SIZE (512 * KIB)

static void *transfer_buffer(int byte)
{
    return memset(malloc(TRANSFER_SIZE), byte, TRANSFER_SIZE);
}

static int stream[2];

/* Larger than the socket's buffer, so that a signal would cut it short. */
static void send_whole(unsigned round)
{
    char *const buffer = transfer_buffer((int)(round % 256));
    const struct iovec halves[] = {{buffer, 1000}, {buffer + 1000, TRANSFER_SIZE - 1000}};
    CHECK((round % 2 ? write(stream[0], buffer, TRANSFER_SIZE) : writev(stream[0], halves, 2)) ==
          TRANSFER_SIZE);
    free(buffer);
    usleep(1000);
}

static void receive_whole(unsigned round)
{
    char *const buffer = transfer_buffer(0);
    usleep(round % 3 * 1000);
    CHECK(recv(stream[1], buffer, TRANSFER_SIZE, MSG_WAITALL) == TRANSFER_SIZE);
    CHECK(is_filled(buffer, (int)(round % 256), TRANSFER_SIZE));
    free(buffer);
}

static void read_zeros(unsigned round)
{
    static int zeros;
    zeros = zeros ? zeros : open("/dev/zero", O_RDONLY);
    char *const buffer = transfer_buffer(1);
    CHECK(read(zeros, buffer, TRANSFER_SIZE) == TRANSFER_SIZE);
    CHECK(is_filled(buffer, 0, TRANSFER_SIZE));
    free(buffer);
    usleep(2000);
}

static void time_out(unsigned round)
{
    static int set;
    set = set ? set : epoll_create1(0);
    const struct timespec length = {.tv_nsec = 3000000};
    const double start = seconds_now();
    struct pollfd *const none =
        memcpy(blocks[round % BLOCKS] + 5 * PAGE, &(struct pollfd){.fd = -1}, 8);
    switch (round % 5) {
    case 0:
        CHECK(nanosleep(&length, NULL) == 0);
        break;
    case 1:
        CHECK(syscall(SYS_nanosleep, &length, NULL) == 0);
        break;
    case 2:
        CHECK(poll(none, 1, 3) == 0);
        break;
    case 3:
        CHECK(select(0, NULL, NULL, NULL, &(struct timeval){.tv_usec = 3000}) == 0);
        break;
    default:
        CHECK(epoll_wait(set, (struct epoll_event *)none, 1, 3) == 0);
    }
    CHECK(seconds_now() - start >= 0.003);
}

static void echo_datagram(unsigned round)
{
    static int ends[2];
    CHECK(ends[0] || socketpair(AF_UNIX, SOCK_DGRAM, 0, ends) == 0);
    unsigned *const slot = (unsigned *)(blocks[round % BLOCKS] + round % 5 * PAGE);
    const bool blocks_faults = round / 7 % 2;
    CHECK(is_blocked(SIGSEGV) == (round > 0 && (round - 1) / 7 % 2));
    set_blocked(SIGSEGV, blocks_faults);
    CHECK(send(ends[0], &round, sizeof round, 0) == sizeof round);
    CHECK(recv(ends[1], slot, sizeof *slot, 0) == sizeof *slot && *slot == round);
    usleep(100);
}

static void grow_block(unsigned round)
{
    static char *block;
    const size_t size = (5 + round % 4) * MIB;
    CHECK((block = round ? realloc(block, size) : calloc(1, size)));
    /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): round 0 comes first */
    CHECK(block[MIB]++ == (char)round);
    usleep(3000);
}

/* Takes faults and single steps. */
static void count_everywhere(unsigned round)
{
    for (size_t i = 0; i < BLOCKS; i++)
        for (size_t at = 6 * PAGE; at < BLOCK_BYTES; at += 512)
            CHECK((*(volatile unsigned *)&blocks[i][at])++ == round);
    usleep(100);
}

static _Atomic unsigned signals_handled;

static void on_signal(int signal, siginfo_t *info, void *frame)
{
    CHECK(is_blocked(signal) && (unsigned)info->si_int == signals_handled++);
    blocks[signals_handled % BLOCKS][BLOCK_BYTES - 1]++;
}

static void *nothing(void *unused)
{
    return NULL;
}

/* Each of these ends a watch. A child's SIGCHLD is ignored, and must interrupt no one.
 * Queued signals must all arrive, in order. */
static void disturb(unsigned round)
{
    static int sent;
    usleep(5000);
    if (round % 4 == 0) {
        join(start_thread(nothing, 0));
    } else if (round % 4 == 1) {
        const pid_t child = fork();
        if (child == 0)
            _exit(witness() != NULL);
        check_child_succeeds(child);
    } else {
        timer_t timer;
        struct sigevent event = {{sent++}, SIGRTMIN, SIGEV_SIGNAL, {{0}}};
        CHECK(timer_create(CLOCK_MONOTONIC, &event, &timer) == 0);
        CHECK(timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_nsec = 3000000}, 0) == 0);
        set_blocked(SIGRTMIN, false);
        WAIT_UNTIL(signals_handled == (unsigned)sent);
        CHECK(timer_delete(timer) == 0);
    }
}

static void (*const chores[])(unsigned) = {
    receive_whole, send_whole, read_zeros,       time_out,
    echo_datagram, grow_block, count_everywhere, disturb,
};

static void *repeat(void *index)
{
    for (unsigned round = 0;; round++)
        chores[(size_t)index](round);
    return NULL;
}

int main(int argc, char **argv)
{
    CHECK(argc == 3 && socketpair(AF_UNIX, SOCK_STREAM, 0, stream) == 0);
    make_blocks();
    handle(SIGRTMIN, on_signal, 0);
    set_blocked(SIGRTMIN, true);
    for (size_t i = 0; i < COUNT_OF(chores); i++)
        start_thread(repeat, i);
    while (report_number(argv[1], "watches") < strtol(argv[2], NULL, 10))
        usleep(50000);
    return 0;
}
