/* Blocking calls. Each waits for `ms`, or without end if it has no timeout, and returns 0 if it
 * timed out or else an errno. */
#pragma once

#include "prey.h"

#include <linux/futex.h>
#include <poll.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/sem.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>

#define TIMESPEC(ms) (&(struct timespec){(ms) / 1000, (ms) % 1000 * 1000000L})
#define TIMEVAL(ms) (&(struct timeval){(ms) / 1000, (ms) % 1000 * 1000L})

static inline int outcome(long result, int timed_out)
{
    CHECK(result < 0 || (result == 0 && timed_out == 0));
    return result == 0 || errno == timed_out ? 0 : errno;
}

static inline struct timespec deadline_in(clockid_t clock, int ms)
{
    struct timespec time;
    clock_gettime(clock, &time);
    const long ns = time.tv_nsec + ms * 1000000L;
    return (struct timespec){time.tv_sec + ns / 1000000000, ns % 1000000000};
}

static inline sigset_t only(int signal)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, signal);
    return set;
}

static inline int timed_socket(int option, int ms)
{
    int pair[2];
    CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, pair) == 0);
    CHECK(setsockopt(pair[0], SOL_SOCKET, option, TIMEVAL(ms), sizeof(struct timeval)) == 0);
    return pair[0];
}

/* The kernel picks an unused abstract address. */
static inline int listener(void)
{
    const int server = socket(AF_UNIX, SOCK_STREAM, 0);
    const struct sockaddr any = {.sa_family = AF_UNIX};
    CHECK(bind(server, &any, sizeof any.sa_family) == 0 && listen(server, 0) == 0);
    return server;
}

static inline int in_sleep(int ms)
{
    errno = 0;
    return sleep((unsigned)(ms + 999) / 1000) ? EINTR : errno;
}

static inline int in_nanosleep(int ms)
{
    return outcome(nanosleep(TIMESPEC(ms), NULL), 0);
}

static inline int in_absolute_sleep(int ms)
{
    const struct timespec deadline = deadline_in(CLOCK_MONOTONIC, ms);
    return clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, NULL);
}

static inline int in_poll(int ms)
{
    return outcome(poll(NULL, 0, ms), 0);
}

static inline int in_ppoll(int ms)
{
    const sigset_t mask = only(SIGUSR2);
    return outcome(ppoll(NULL, 0, TIMESPEC(ms), &mask), 0);
}

static inline int in_select(int ms)
{
    return outcome(select(0, NULL, NULL, NULL, TIMEVAL(ms)), 0);
}

static inline int in_pselect(int ms)
{
    const sigset_t mask = only(SIGUSR2);
    return outcome(pselect(0, NULL, NULL, NULL, TIMESPEC(ms), &mask), 0);
}

static inline int in_epoll_wait(int ms)
{
    struct epoll_event event;
    return outcome(epoll_wait(epoll_create1(0), &event, 1, ms), 0);
}

static inline int in_epoll_pwait(int ms)
{
    struct epoll_event event;
    const sigset_t mask = only(SIGUSR2);
    return outcome(epoll_pwait(epoll_create1(0), &event, 1, ms, &mask), 0);
}

static inline int in_sem_timedwait(int ms)
{
    sem_t semaphore;
    sem_init(&semaphore, 0, 0);
    const struct timespec deadline = deadline_in(CLOCK_REALTIME, ms);
    return outcome(sem_timedwait(&semaphore, &deadline), ETIMEDOUT);
}

static inline int in_sigtimedwait(int ms)
{
    const sigset_t set = only(SIGUSR2);
    return outcome(sigtimedwait(&set, NULL, TIMESPEC(ms)), EAGAIN);
}

static inline int in_semtimedop(int ms)
{
    const int set = semget(IPC_PRIVATE, 1, 0600);
    CHECK(set >= 0);
    const int error =
        outcome(semtimedop(set, &(struct sembuf){.sem_op = -1}, 1, TIMESPEC(ms)), EAGAIN);
    semctl(set, 0, IPC_RMID);
    return error;
}

static inline int in_recv(int ms)
{
    char byte;
    return outcome(recv(timed_socket(SO_RCVTIMEO, ms), &byte, 1, 0), EAGAIN);
}

static inline int in_socket_read(int ms)
{
    char byte;
    return outcome(read(timed_socket(SO_RCVTIMEO, ms), &byte, 1), EAGAIN);
}

static inline int in_send(int ms)
{
    static const char bytes[4096];
    const int socket = timed_socket(SO_SNDTIMEO, ms);
    while (send(socket, bytes, sizeof bytes, MSG_DONTWAIT) > 0)
        continue;
    return outcome(send(socket, bytes, 1, 0), EAGAIN);
}

static inline int in_accept(int ms)
{
    const int server = listener();
    CHECK(setsockopt(server, SOL_SOCKET, SO_RCVTIMEO, TIMEVAL(ms), sizeof(struct timeval)) == 0);
    return outcome(accept(server, NULL, NULL), EAGAIN);
}

/* The first client fills the listener's queue. */
static inline int in_connect(int ms)
{
    struct sockaddr_un name;
    struct sockaddr *const address = (struct sockaddr *)&name;
    socklen_t size = sizeof name;
    CHECK(getsockname(listener(), address, &size) == 0);
    CHECK(connect(socket(AF_UNIX, SOCK_STREAM, 0), address, size) == 0);
    const int client = socket(AF_UNIX, SOCK_STREAM, 0);
    CHECK(setsockopt(client, SOL_SOCKET, SO_SNDTIMEO, TIMEVAL(ms), sizeof(struct timeval)) == 0);
    return outcome(connect(client, address, size), EAGAIN);
}

/* These two do not show their numbers in the code, so a pause must find them asleep. */

static inline int in_raw_futex(int ms)
{
    uint32_t word = 0;
    return outcome(syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, TIMESPEC(ms)), ETIMEDOUT);
}

static inline int in_raw_select(int ms)
{
#ifdef SYS_select
    return outcome(syscall(SYS_select, 0, NULL, NULL, NULL, TIMEVAL(ms)), 0);
#else
    return outcome(syscall(SYS_pselect6, 0, NULL, NULL, NULL, TIMESPEC(ms), NULL), 0);
#endif
}

static inline int in_pause(int ms)
{
    return outcome(pause(), 0);
}

static inline int in_sigsuspend(int ms)
{
    const sigset_t mask = only(SIGUSR2);
    return outcome(sigsuspend(&mask), 0);
}

static inline int in_sigwaitinfo(int ms)
{
    const sigset_t set = only(SIGUSR2);
    return outcome(sigwaitinfo(&set, NULL), 0);
}

static inline int in_endless_poll(int ms)
{
    return in_poll(-1);
}

static inline int in_endless_epoll_wait(int ms)
{
    return in_epoll_wait(-1);
}

static inline int in_pipe_read(int ms)
{
    int ends[2];
    char byte;
    CHECK(pipe(ends) == 0);
    return outcome(read(ends[0], &byte, 1), 0);
}

struct wait {
    const char *name;
    int (*call)(int ms);
    int early_ms;
};

/* clang-format off */
#define WAIT(name) {#name, in_##name, 0}

/* The kernel counts these timeouts in ticks, and ends them early if its count is behind. */
#define TICKED(name) {#name, in_##name, 100}
/* clang-format on */

static const struct wait timed_waits[] = {
    WAIT(sleep),       WAIT(nanosleep),     WAIT(absolute_sleep), WAIT(poll),
    WAIT(ppoll),       WAIT(select),        WAIT(pselect),        WAIT(epoll_wait),
    WAIT(epoll_pwait), WAIT(sem_timedwait), WAIT(sigtimedwait),   WAIT(semtimedop),
    TICKED(recv),      TICKED(socket_read), TICKED(send),         TICKED(accept),
    TICKED(connect),
};

static const struct wait raw_waits[] = {WAIT(raw_futex), WAIT(raw_select)};

static const struct wait endless_waits[] = {
    WAIT(pause),        WAIT(sigsuspend),         WAIT(sigwaitinfo),
    WAIT(endless_poll), WAIT(endless_epoll_wait), WAIT(pipe_read),
};
