/* These threads block all of the program's signals, so no call of theirs may fail or end early. */
#include "soak/program/soak.h"

#include "stress/model_block.h"

#include <poll.h>
#include <semaphore.h>
#include <signal.h>
#include <sys/socket.h>

static pthread_t threads[3];
static _Atomic bool is_ending;
static _Atomic size_t calls;
static int ends[2];

/* A heading, with the size and the tag, and then the block. */
static void *send_blocks(void *seed)
{
    struct random random = {(uintptr_t)seed};
    for (; !is_ending; calls++) {
        struct block block = block_new(&random, random_below(&random, MIB));
        const uint64_t heading[] = {block.usable, block.tag};
        CHECK(write(ends[0], heading, sizeof heading) == sizeof heading);
        CHECK(write(ends[0], block.start, block.usable) == (ssize_t)block.usable);
        block_free(&block);
        CHECK(usleep((useconds_t)random_below(&random, 30000)) == 0);
    }
    CHECK(shutdown(ends[0], SHUT_WR) == 0);
    return NULL;
}

static void *receive_blocks(void *seed)
{
    struct random random = {(uintptr_t)seed};
    uint64_t heading[2];
    for (ssize_t got; (got = recv(ends[1], heading, sizeof heading, MSG_WAITALL)) != 0; calls++) {
        CHECK(got == sizeof heading);
        uint64_t *const words = malloc(heading[0]);
        CHECK(usleep((useconds_t)random_below(&random, 30000)) == 0);
        CHECK(recv(ends[1], words, heading[0], MSG_WAITALL) == (ssize_t)heading[0]);
        CHECK(holds_pattern(words, heading[0], heading[1]));
        free(words);
    }
    return NULL;
}

static void wait_on_semaphore(struct timespec length)
{
    sem_t *const semaphore = malloc(sizeof *semaphore);
    struct timespec until;
    CHECK(sem_init(semaphore, 0, 0) == 0 && clock_gettime(CLOCK_MONOTONIC, &until) == 0);
    until.tv_sec += (until.tv_nsec + length.tv_nsec) / 1000000000;
    until.tv_nsec = (until.tv_nsec + length.tv_nsec) % 1000000000;
    CHECK(sem_clockwait(semaphore, CLOCK_MONOTONIC, &until) == -1 && errno == ETIMEDOUT);
    free(semaphore);
}

static void *sleep_in_turns(void *seed)
{
    struct random random = {(uintptr_t)seed};
    struct timespec *const length = calloc(1, sizeof *length);
    for (; !is_ending; calls++) {
        const int milliseconds = (int)random_below(&random, 50);
        const double start = seconds_now();
        length->tv_nsec = milliseconds * 1000000L;
        switch (random_below(&random, 4)) {
        case 0:
            CHECK(nanosleep(length, NULL) == 0);
            break;
        case 1:
            CHECK(poll(NULL, 0, milliseconds) == 0);
            break;
        case 2:
            CHECK(ppoll(NULL, 0, length, NULL) == 0);
            break;
        default:
            wait_on_semaphore(*length);
        }
        CHECK(seconds_now() - start >= milliseconds / 1e3);
    }
    free(length);
    return NULL;
}

void blocking_begin(struct random *random)
{
    static void *(*const bodies[])(void *) = {send_blocks, receive_blocks, sleep_in_turns};
    CHECK(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0);
    sigset_t blocked, before;
    sigfillset(&blocked);
    CHECK(pthread_sigmask(SIG_BLOCK, &blocked, &before) == 0);
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        CHECK(pthread_create(&threads[i], NULL, bodies[i], (void *)random_next(random)) == 0);
    CHECK(pthread_sigmask(SIG_SETMASK, &before, NULL) == 0);
}

void blocking_end(void)
{
    is_ending = true;
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
    printf("blocking_calls %zu\n", calls);
}
