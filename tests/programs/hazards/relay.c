/* A thread first allocates while the library's is being stopped, because the only other has left.
 * With MANAGED, that is the collector's. */
#ifdef MANAGED
#include "programs/managed/cells.h"
#else
#include "exercise.h"
#endif

#include <dlfcn.h>
#include <semaphore.h>
#include <stdatomic.h>

static pthread_t main_thread;
static sem_t is_stopping;
static sem_t has_allocated;
static _Atomic bool is_leaving;

/* The library joins its thread to stop it. */
int pthread_join(pthread_t thread, void **result)
{
    if (pthread_equal(pthread_self(), main_thread) && atomic_exchange(&is_leaving, false))
        CHECK(sem_post(&is_stopping) == 0 && sem_wait(&has_allocated) == 0);
    return ((typeof(pthread_join) *)dlsym(RTLD_NEXT, "pthread_join"))(thread, result);
}

static void allocate(void)
{
#ifdef MANAGED
    make_garbage(KIB);
#else
    grow_heap(MIB);
#endif
}

static void *take_over(void *unused)
{
    CHECK(sem_wait(&is_stopping) == 0);
    allocate();
    CHECK(sem_post(&has_allocated) == 0);
    join_thread(main_thread);
    CHECK(background_thread());
    puts("watched");
    return NULL;
}

int main(void)
{
    CHECK(sem_init(&is_stopping, 0, 0) == 0 && sem_init(&has_allocated, 0, 0) == 0);
    main_thread = pthread_self();
#ifdef MANAGED
    table_new(1);
    hh_collect();
#else
    start_background_thread();
#endif
    start_thread(take_over, NULL);
    is_leaving = true;
    pthread_exit(NULL);
}
