/* jemalloc takes a lock that its fork handlers overlook, for its first block in each GiB. Linked
 * into a copy of the preload with --wrap, this makes a fork meet a thread just there. */
#include "base/lock.h"
#include "programs/support.h"

#include <pthread.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/syscall.h>

static _Atomic bool is_armed, has_mapped, has_prepared;

void *__real_mapping_create(size_t size, size_t alignment);
void __real_mappings_across_fork(enum fork_stage stage);

/* Stays until the fork holds jemalloc's locks, or is evidently waiting for this thread. */
void *__wrap_mapping_create(size_t size, size_t alignment)
{
    void *const start = __real_mapping_create(size, alignment);
    if (atomic_exchange(&is_armed, false)) {
        has_mapped = true;
        for (int naps = 0; naps < 300 && !has_prepared; naps++)
            usleep(1000);
    }
    return start;
}

void __wrap_mappings_across_fork(enum fork_stage stage)
{
    __real_mappings_across_fork(stage);
    if (stage != FORK_PREPARE || !has_mapped || atomic_exchange(&has_prepared, true))
        return;
    usleep(100000);
    /* As a signal handler might, which must not make the outer fork forget its locks. */
    const pid_t child = fork();
    if (child == 0)
        syscall(SYS_exit_group, 0);
    check_child_succeeds(child);
}

static void *allocate_far_away(void *arms)
{
    for (int i = 0; i < 16; i++)
        opaque(malloc(64 * KIB));
    CHECK(mmap(NULL, 2048 * MIB, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED);
    is_armed = arms;
    return opaque(malloc(24 * MIB));
}

/* Any program will do, since this runs when it ends. */
__attribute__((destructor)) static void fork_while_growing(void)
{
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, allocate_far_away, &thread) == 0);
    WAIT_UNTIL(has_mapped);
    const pid_t child = fork();
    if (child == 0) {
        alarm(PATIENCE_SECONDS / 4);
        _exit(!allocate_far_away(NULL));
    }
    check_child_succeeds(child);
    CHECK(pthread_join(thread, NULL) == 0 && has_prepared);
    puts("forked");
}
