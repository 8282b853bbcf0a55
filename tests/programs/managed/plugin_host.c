/* plugin_host PLUGIN: loads it, uses it from a thread that is older, and unloads it; twice. */
#include "programs/hazards/process.h"

#include <pthread.h>

static pthread_barrier_t turn;
static void (*use_heap)(void);

static void *use_between_load_and_unload(void *unused)
{
    pthread_barrier_wait(&turn);
    use_heap();
    pthread_barrier_wait(&turn);
    pthread_barrier_wait(&turn);
    return NULL;
}

int main(int argc, char **argv)
{
    opaque(grow_heap(8 * MIB));
    CHECK(argc == 2 && pthread_barrier_init(&turn, NULL, 2) == 0);
    for (int round = 0; round < 2; round++) {
        pthread_t thread;
        CHECK(pthread_create(&thread, NULL, use_between_load_and_unload, NULL) == 0);
        void *const plugin = open_library(argv[1], RTLD_NOW | RTLD_LOCAL);
        use_heap = (void (*)(void))find_symbol(plugin, "use_heap");
        pthread_barrier_wait(&turn);
        pthread_barrier_wait(&turn);
        use_heap();
        CHECK(dlclose(plugin) == 0);
        pthread_barrier_wait(&turn);
        CHECK(pthread_join(thread, NULL) == 0);
    }
    return 0;
}
