/* Memory that the kernel touches with no system call in sight, and pages that the program protects.
 */

#include "aim.h"

#include <linux/aio_abi.h>
#include <linux/io_uring.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <ucontext.h>

static void lock_robustly(pthread_mutex_t *mutex)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
    pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
    CHECK(pthread_mutex_init(mutex, &attributes) == 0 && pthread_mutex_lock(mutex) == 0);
}

static void *lock_all_and_await_watch(void *unused)
{
    for (size_t i = 0; i < TARGETS; i++)
        lock_robustly(target(i));
    await_new_watch();
    return NULL;
}

static void robust_exit(char **arguments)
{
    make_blocks();
    join(start_thread(lock_all_and_await_watch, 0));
    for (size_t i = 0; i < TARGETS; i++)
        CHECK(pthread_mutex_trylock(target(i)) == EOWNERDEAD);
}

/* The kernel reaches the shared mutex only through the private ones. */
static void robust_kill(char **arguments)
{
    pthread_mutex_t *const shared =
        mmap(NULL, PAGE, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    int ready[2];
    CHECK(pipe(ready) == 0);
    const pid_t child = fork();
    if (child == 0) {
        make_blocks();
        lock_robustly(shared);
        lock_all_and_await_watch(NULL);
        CHECK(write(ready[1], "", 1) == 1);
        pause();
    }
    CHECK(close(ready[1]) == 0 && read(ready[0], &(char){0}, 1) == 1);
    CHECK(kill(child, SIGKILL) == 0 && waitpid(child, NULL, 0) == child);
    CHECK(pthread_mutex_trylock(shared) == EOWNERDEAD);
}

static volatile size_t stacks_used;

/* In small steps, so that the stack pointer is on each page when that is first touched. */
static void use_stack(void)
{
    for (size_t used = 0; used < BLOCK_BYTES / 2; used += 64)
        *(volatile char *)__builtin_alloca(48) = 1;
    stacks_used++;
}

static void coroutine_stacks(char **arguments)
{
    static ucontext_t main_context, coroutines[TARGETS];
    make_blocks();
    for (size_t i = 0; i < TARGETS; i++) {
        getcontext(&coroutines[i]);
        coroutines[i].uc_stack = (stack_t){.ss_sp = blocks[i], .ss_size = BLOCK_BYTES};
        coroutines[i].uc_link = &main_context;
        makecontext(&coroutines[i], use_stack, 0);
    }
    await_new_watch();
    for (size_t i = 0; i < TARGETS; i++)
        CHECK(swapcontext(&main_context, &coroutines[i]) == 0);
    CHECK(stacks_used == TARGETS);
}

static pthread_barrier_t barrier;

static void on_alternate_stack(int signal, siginfo_t *info, void *frame)
{
    stack_t now;
    CHECK(sigaltstack(NULL, &now) == 0 && now.ss_flags == SS_ONSTACK);
    CHECK((char *)&now > (char *)now.ss_sp && (char *)&now < (char *)now.ss_sp + BLOCK_BYTES);
    use_stack();
}

static void *use_thread_stack(void *unused)
{
    pthread_barrier_wait(&barrier);
    use_stack();
    return NULL;
}

static void *use_alternate_stack(void *index)
{
    CHECK(sigaltstack(&(stack_t){blocks[(size_t)index], 0, BLOCK_BYTES}, NULL) == 0);
    pthread_barrier_wait(&barrier);
    pthread_barrier_wait(&barrier);
    return NULL;
}

static void thread_stacks(char **arguments)
{
    pthread_t threads[TARGETS];
    make_blocks();
    pthread_barrier_init(&barrier, NULL, TARGETS + 1);
    for (size_t i = 0; i < TARGETS; i++) {
        pthread_attr_t attributes;
        pthread_attr_init(&attributes);
        CHECK(pthread_attr_setstack(&attributes, blocks[i], BLOCK_BYTES) == 0);
        CHECK(pthread_create(&threads[i], &attributes, use_thread_stack, NULL) == 0);
    }
    await_new_watch();
    pthread_barrier_wait(&barrier);
    for (size_t i = 0; i < TARGETS; i++)
        join(threads[i]);
}

static void alternate_stacks(char **arguments)
{
    pthread_t threads[TARGETS];
    make_blocks();
    handle(SIGUSR1, on_alternate_stack, SA_ONSTACK);
    pthread_barrier_init(&barrier, NULL, TARGETS + 1);
    for (size_t i = 0; i < TARGETS; i++)
        threads[i] = start_thread(use_alternate_stack, i);
    pthread_barrier_wait(&barrier);
    await_new_watch();
    for (size_t i = 0; i < TARGETS; i++) {
        pthread_kill(threads[i], SIGUSR1);
        WAIT_UNTIL(stacks_used == i + 1);
    }
    pthread_barrier_wait(&barrier);
}

static bool is_writable(void *address)
{
    return syscall(SYS_time, address) != -1;
}

static void protected_before(char **arguments)
{
    make_blocks();
    end_watch();
    for (size_t i = 0; i < TARGETS; i++)
        CHECK(mprotect(target(i), PAGE, i % 2 ? PROT_READ : PROT_NONE) == 0);
    await_new_watch();
    await_new_watch();
    for (size_t i = 0; i < TARGETS; i++)
        CHECK(!is_writable(target(i)) && (i % 2 == 0 || *(volatile char *)target(i) == 0));
}

static void protected_meanwhile(char **arguments)
{
    make_blocks();
    char *page = NULL;
    do {
        page = await_protected_page();
        CHECK(mprotect(page, PAGE, PROT_READ) == 0);
    } while (!witness());
    await_new_watch();
    CHECK(*(volatile char *)page == 0 && !is_writable(page));
}

/* Without the guard there is a watch, and with it a note. */
static void await_watch_or_refusal(const char *report)
{
    make_blocks();
    WAIT_UNTIL(witness() || find_in_report(report, "async_io"));
}

static void with_io_uring(char **arguments)
{
    struct io_uring_params ring = {0};
    const int descriptor = (int)syscall(SYS_io_uring_setup, TARGETS, &ring);
    CHECK(descriptor >= 0 && ring.features & IORING_FEAT_SINGLE_MMAP);
    char *const queues = mmap(NULL, PAGE, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    struct io_uring_sqe *const requests =
        mmap(NULL, PAGE, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, IORING_OFF_SQES);
    int channel[2];
    CHECK(queues != MAP_FAILED && requests != MAP_FAILED && pipe(channel) == 0);
    await_watch_or_refusal(arguments[0]);
    for (unsigned i = 0; i < TARGETS; i++) {
        requests[i] = (struct io_uring_sqe){
            .opcode = IORING_OP_READ, .fd = channel[0], .addr = (uintptr_t)target(i), .len = 1};
        ((unsigned *)(queues + ring.sq_off.array))[i] = i;
    }
    *(volatile unsigned *)(queues + ring.sq_off.tail) = TARGETS;
    CHECK(syscall(SYS_io_uring_enter, descriptor, TARGETS, 0, 0, NULL, 0) == TARGETS);
    CHECK(write(channel[1], (char[TARGETS]){0}, TARGETS) == TARGETS);
    WAIT_UNTIL(*(volatile unsigned *)(queues + ring.cq_off.tail) == TARGETS);
    for (size_t i = 0; i < TARGETS; i++)
        CHECK(((struct io_uring_cqe *)(queues + ring.cq_off.cqes))[i].res == 1);
}

static void with_aio(char **arguments)
{
    aio_context_t context = 0;
    const int file = open("/proc/self/exe", O_RDONLY);
    CHECK(syscall(SYS_io_setup, 1, &context) == 0);
    await_watch_or_refusal(arguments[0]);
    for (size_t i = 0; i < TARGETS; i++) {
        struct iocb *request = &(struct iocb){
            .aio_fildes = (unsigned)file, .aio_buf = (uintptr_t)target(i), .aio_nbytes = 1};
        struct io_event event = {0};
        CHECK(syscall(SYS_io_submit, context, 1, &request) == 1);
        CHECK(syscall(SYS_io_getevents, context, 1, 1, &event, NULL) == 1 && event.res == 1);
    }
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(robust_exit),         SCENARIO(robust_kill),      SCENARIO(coroutine_stacks),
        SCENARIO(thread_stacks),       SCENARIO(alternate_stacks), SCENARIO(protected_before),
        SCENARIO(protected_meanwhile), SCENARIO(with_io_uring),    SCENARIO(with_aio),
    };
    return RUN_SCENARIO(argv, scenarios);
}
