/* System calls that are given protected pages. */

#include "aim.h"

#include <linux/futex.h>
#include <netinet/in.h>
#include <poll.h>
#include <semaphore.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/uio.h>

static int ends[2];

static void receive_datagram(char *page)
{
    CHECK(send(ends[1], "hello", 5, 0) == 5);
    CHECK(recv(ends[0], page, 5, MSG_DONTWAIT) == 5 && memcmp(page, "hello", 5) == 0);
}

static void receive_scattered(char *page)
{
    char first[2];
    struct iovec parts[] = {{first, sizeof first}, {page, 3}};
    CHECK(send(ends[1], "hello", 5, 0) == 5);
    CHECK(recvmsg(ends[0], &(struct msghdr){.msg_iov = parts, .msg_iovlen = 2}, 0) == 5);
    CHECK(memcmp(page, "llo", 3) == 0);
}

static void datagram(char **arguments)
{
    CHECK(socketpair(AF_UNIX, SOCK_DGRAM, 0, ends) == 0);
    aim(receive_datagram);
    aim(receive_scattered);
}

static struct sockaddr_in server = {.sin_family = AF_INET};

static void accept_into(char *page)
{
    const int client = socket(AF_INET, SOCK_STREAM, 0);
    socklen_t size = sizeof server;
    CHECK(connect(client, (struct sockaddr *)&server, size) == 0);
    CHECK(close(accept(ends[0], (struct sockaddr *)page, &size)) == 0 && close(client) == 0);
    CHECK(((struct sockaddr *)page)->sa_family == AF_INET);
}

static void accepting(char **arguments)
{
    socklen_t size = sizeof server;
    server.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    ends[0] = socket(AF_INET, SOCK_STREAM, 0);
    CHECK(bind(ends[0], (struct sockaddr *)&server, size) == 0 && listen(ends[0], 1) == 0);
    CHECK(getsockname(ends[0], (struct sockaddr *)&server, &size) == 0);
    aim(accept_into);
}

static void waiting(char **arguments)
{
    do {
        const pid_t child = fork();
        if (child == 0)
            _exit(7);
        int *const status = (int *)await_protected_page();
        CHECK(wait4(child, status, 0, NULL) == child && WEXITSTATUS(*status) == 7);
    } while (!witness());
}

static void read_counter(char *page)
{
    CHECK(eventfd_write(ends[0], 42) == 0);
    CHECK(eventfd_read(ends[0], (eventfd_t *)page) == 0 && *(eventfd_t *)page == 42);
}

static void event_counter(char **arguments)
{
    ends[0] = eventfd(0, 0);
    aim(read_counter);
}

static void signal_descriptor(char **arguments)
{
    sigset_t set;
    set_blocked(SIGUSR1, true);
    CHECK(sigprocmask(SIG_BLOCK, NULL, &set) == 0);
    const int descriptor = signalfd(-1, &set, 0);
    do {
        raise(SIGUSR1);
        struct signalfd_siginfo *const info = (struct signalfd_siginfo *)await_protected_page();
        CHECK(read(descriptor, info, sizeof *info) == sizeof *info && info->ssi_signo == SIGUSR1);
    } while (!witness());
}

static void read_line(char *page)
{
    CHECK(write(ends[1], "line\n", 5) == 5);
    CHECK(read(ends[0], page, PAGE) == 5 && memcmp(page, "line\n", 5) == 0);
}

static void terminal(char **arguments)
{
    ends[1] = posix_openpt(O_RDWR | O_NOCTTY);
    CHECK(ends[1] >= 0 && unlockpt(ends[1]) == 0);
    ends[0] = open(ptsname(ends[1]), O_RDWR | O_NOCTTY);
    aim(read_line);
}

static FILE *file;

/* glibc makes this call itself, straight into the buffer. */
static void read_across(char *page)
{
    char *const before = page - PAGE;
    rewind(file);
    CHECK(pread(fileno(file), before, 2 * PAGE, 0) == 2 * PAGE);
    CHECK(fread(await_protected_page(), 1, PAGE, file) == PAGE);
}

static void file_read(char **arguments)
{
    CHECK((file = fopen("/proc/self/exe", "r")) && setvbuf(file, NULL, _IONBF, 0) == 0);
    aim(read_across);
}

static void wait_on_word(char *page)
{
    const struct timespec moment = {.tv_nsec = 1000};
    CHECK(syscall(SYS_futex, page, FUTEX_WAIT_PRIVATE, 0, &moment) == -1 && errno == ETIMEDOUT);
}

static void futex_word(char **arguments)
{
    aim(wait_on_word);
}

/* Calls that are blocked before the watch begins. Each thread has a page of its own. */

static int channels[TARGETS][2];
static sem_t started;

static void *in_sem_wait(void *index)
{
    sem_post(&started);
    CHECK(sem_wait(target((size_t)index)) == 0);
    return NULL;
}

static void *in_read(void *index)
{
    sem_post(&started);
    CHECK(read(channels[(size_t)index][0], target((size_t)index), 1) == 1);
    return NULL;
}

static void *in_timed_receive(void *index)
{
    const int socket = channels[(size_t)index][0];
    const struct timeval patience = {.tv_sec = PATIENCE_SECONDS};
    CHECK(setsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0);
    sem_post(&started);
    struct iovec part = {target((size_t)index), 1};
    CHECK(syscall(SYS_recvmsg, socket, &(struct msghdr){.msg_iov = &part, .msg_iovlen = 1}, 0) ==
          1);
    return NULL;
}

static void *in_poll(void *index)
{
    struct pollfd *const descriptor = target((size_t)index);
    *descriptor = (struct pollfd){channels[(size_t)index][0], POLLIN, 0};
    sem_post(&started);
    CHECK(poll(descriptor, 1, PATIENCE_SECONDS * 1000) == 1 && descriptor->revents == POLLIN);
    return NULL;
}

static void *in_epoll(void *index)
{
    sigset_t all;
    sigfillset(&all);
    const int set = epoll_create1(0);
    CHECK(epoll_ctl(set, EPOLL_CTL_ADD, channels[(size_t)index][0],
                    &(struct epoll_event){.events = EPOLLIN}) == 0);
    sem_post(&started);
    CHECK(epoll_pwait(set, target((size_t)index), 1, PATIENCE_SECONDS * 1000, &all) == 1);
    return NULL;
}

/* The second watch finds the threads where the first has left them. */
static void block_and_wake(void *(*body)(void *))
{
    pthread_t threads[TARGETS];
    sem_init(&started, 0, 0);
    for (size_t i = 0; i < TARGETS; i++) {
        CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, channels[i]) == 0);
        sem_init(target(i), 0, 0);
        threads[i] = start_thread(body, i);
        sem_wait(&started);
    }
    await_new_watch();
    await_new_watch();
    for (size_t i = 0; i < TARGETS; i++)
        CHECK(body == in_sem_wait ? sem_post(target(i)) == 0 : write(channels[i][1], "x", 1) == 1);
    for (size_t i = 0; i < TARGETS; i++)
        join(threads[i]);
}

#define BLOCKED(call)                            \
    static void blocked_##call(char **arguments) \
    {                                            \
        block_and_wake(in_##call);               \
    }

BLOCKED(sem_wait)
BLOCKED(read)
BLOCKED(timed_receive)
BLOCKED(poll)
BLOCKED(epoll)

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(datagram),         SCENARIO(accepting),    SCENARIO(waiting),
        SCENARIO(event_counter),    SCENARIO(terminal),     SCENARIO(signal_descriptor),
        SCENARIO(file_read),        SCENARIO(futex_word),   SCENARIO(blocked_read),
        SCENARIO(blocked_sem_wait), SCENARIO(blocked_poll), SCENARIO(blocked_timed_receive),
        SCENARIO(blocked_epoll),
    };
    make_blocks();
    return RUN_SCENARIO(argv, scenarios);
}
