/* What jemalloc sees in place of libc. Left alone it would open files, read the MALLOC_CONF meant
 * for the program's own copy, load libm and libgcc, and make calls that a sandbox may forbid. */
#include "pages/jemalloc.h"

#include "base/fatal.h"
#include "os/arch.h"
#include "os/vm.h"

#include <sched.h>
#include <sys/mman.h>

/* Only jemalloc calls these, through libc's prototypes. */
#pragma GCC diagnostic ignored "-Wmissing-prototypes"

/* Our slabs do the caching. Freed
 * memory of any size stays for reuse, and is gone after two seconds. With `retain`, jemalloc would
 * count on its mappings never being unmapped when it merges neighbours. */
const char *jemalloc_malloc_conf = "narenas:64,retain:false,tcache:false,dss:disabled,"
                                   "oversize_threshold:0,dirty_decay_ms:2000,muzzy_decay_ms:0";

static void (*fork_handlers[3])(void);

int jemalloc_sees_atfork(void (*prepare)(void), void (*parent)(void), void (*child)(void))
{
    fork_handlers[FORK_PREPARE] = prepare;
    fork_handlers[FORK_PARENT] = parent;
    fork_handlers[FORK_CHILD] = child;
    return 0;
}

void jemalloc_across_fork(enum fork_stage stage)
{
    if (fork_handlers[stage])
        fork_handlers[stage]();
}

static pthread_key_t key;
static bool has_key;
static void (*key_destructor)(void *);

static void destroy_thread_state(void *state)
{
    key_destructor(state);
}

void jemalloc_reserve_key(void)
{
    has_key = pthread_key_create(&key, destroy_thread_state) == 0;
}

int jemalloc_sees_key_create(pthread_key_t *result, void (*destructor)(void *))
{
    key_destructor = destructor;
    *result = key;
    return has_key ? 0 : pthread_key_create(result, destructor);
}

/* Empty except while it starts: an aligned block for its records, then pages to try madvise on. */
static struct range provisions;

/* If a mapping is refused to it while it starts, jemalloc crashes or leaves other threads waiting
 * for ever. So they are made beforehand. */
bool jemalloc_start(void)
{
    const size_t size = HUGE_PAGE_SIZE + 256 * KIB;
    void *const memory = vm_map(size, HUGE_PAGE_SIZE);
    if (!memory)
        return false;
    provisions = range_at(memory, size);
    jemalloc_pads_large_blocks = false;
    jemalloc_mallctl("version", NULL, NULL, NULL, 0); /* any call starts it */
    vm_unmap(provisions);
    provisions = (struct range){0};
    return true;
}

static uintptr_t take_provision(size_t size)
{
    if (size < HUGE_PAGE_SIZE)
        return provisions.end -= size;
    provisions.start += size;
    return provisions.start - size;
}

/* For its own records; the heap's memory comes through the extent hooks. */
void *jemalloc_sees_mmap(void *address, size_t size)
{
    if (address)
        return MAP_FAILED;
    void *const memory =
        size <= range_length(provisions) ? (void *)take_provision(size) : vm_map(size, 0);
    return memory ? memory : MAP_FAILED;
}

int jemalloc_sees_munmap(void *address, size_t size)
{
    return vm_unmap(range_at(address, size)) ? 0 : -1;
}

int jemalloc_sees_madvise(void *address, size_t size, int advice)
{
    return advice == MADV_DONTNEED && vm_discard(range_at(address, size)) ? 0 : -1;
}

/* jemalloc asks only to learn whether spinning on a lock can pay. */
int jemalloc_sees_sched_getaffinity(pid_t process, size_t size, cpu_set_t *processors)
{
    (void)process;
    CPU_ZERO_S(size, processors);
    CPU_SET_S(0, size, processors);
    CPU_SET_S(1, size, processors);
    return 0;
}

int jemalloc_sees_sched_yield(void)
{
    spin_pause();
    return 0;
}

long jemalloc_sees_failure(void)
{
    return -1;
}

void *jemalloc_sees_nothing(void)
{
    return NULL;
}

/* Stands for what only its profiler and background threads use. */
void jemalloc_sees_unused(void)
{
    fatal("jemalloc used a feature that is turned off");
}

#define ALSO_SEEN_AS(name, function) __typeof__(function)(name) __attribute__((alias(#function)))

ALSO_SEEN_AS(jemalloc_sees_syscall, jemalloc_sees_failure);
ALSO_SEEN_AS(jemalloc_sees_open, jemalloc_sees_failure);
ALSO_SEEN_AS(jemalloc_sees_readlink, jemalloc_sees_failure);
ALSO_SEEN_AS(jemalloc_sees_sbrk, jemalloc_sees_failure);
ALSO_SEEN_AS(jemalloc_sees_secure_getenv, jemalloc_sees_nothing);
ALSO_SEEN_AS(jemalloc_sees_backtrace, jemalloc_sees_nothing);
ALSO_SEEN_AS(jemalloc_sees_get_ip, jemalloc_sees_unused);
ALSO_SEEN_AS(jemalloc_sees_exp, jemalloc_sees_unused);
ALSO_SEEN_AS(jemalloc_sees_log, jemalloc_sees_unused);
ALSO_SEEN_AS(jemalloc_sees_round, jemalloc_sees_unused);
