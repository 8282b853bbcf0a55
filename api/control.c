/* Collecting, statistics, options and reports on request. */
#include "api.h"

#include "base/settings.h"
#include "managed/collector.h"
#include "managed/load_sites.h"
#include "managed/mutator.h"
#include "managed/statistics.h"
#include "os/numa.h"
#include "runtime/leak_chores.h"
#include "runtime/runtime.h"

#include <stdlib.h>
#include <string.h>

/* For libhotheap.so's constructor, whichever copy of the runtime is awake. */
void hh_library_loaded_(void)
{
    settings_load();
    numa_discover();
}

void hh_collect(void)
{
    if (managed_heap_is_started() || settings.gc == GC_OFF)
        collector_collect(COLLECT_FULLY);
    leak_chores_collect();
}

void hh_get_stats(hh_stats *stats, size_t size)
{
    managed_heap_start();
    const hh_stats now = managed_statistics();
    memset(stats, 0, size);
    memcpy(stats, &now, min_size(size, sizeof now));
}

/* Too large for the thread-local storage that a library loaded by dlopen may have. */
static pthread_key_t message_key;
static bool has_message_key;

static void create_message_key(void)
{
    has_message_key = pthread_key_create(&message_key, free) == 0;
}

static const char *kept_for_this_thread(const char *message)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, create_message_key);
    char *const copy = has_message_key ? strdup(message) : NULL;
    if (!copy)
        return "bad option";
    free(pthread_getspecific(message_key));
    pthread_setspecific(message_key, copy);
    return copy;
}

const char *hh_set_option(const char *name, const char *value)
{
    char buffer[OPTION_MESSAGE_SIZE];
    struct text problem = text_in(buffer, sizeof buffer);
    settings_load();
    if (!options_change(&settings, slice_of(name ? name : ""), slice_of(value ? value : ""),
                        &problem))
        return kept_for_this_thread(buffer);
    if (managed_heap_is_started()) {
        load_sites_follow_options();
        collector_poke(false);
    }
    return NULL;
}

int hh_write_report(const char *path)
{
    return status_of(runtime_report_now(path));
}
