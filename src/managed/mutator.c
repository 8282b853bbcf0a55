#include "managed/mutator.h"

#include "base/fatal.h"
#include "base/settings.h"
#include "managed/eden.h"
#include "managed/handles.h"
#include "managed/lanes.h"
#include "managed/load_sites.h"
#include "managed/relocate.h"
#include "managed/remembered.h"
#include "managed/types.h"
#include "os/late_key.h"

THREAD_LOCAL struct mutator this_mutator;
THREAD_LOCAL struct hh_buffer_ hh_thread_buffer_;

static struct lock lock = LOCK_INITIALIZER(LOCK_MUTATORS);
static struct list mutators;
static _Atomic size_t running;  /* listed, and not exiting */
static _Atomic size_t enlisted; /* ever */
static void (*_Atomic last_exit_function)(void);

static pthread_key_t exit_key;
static _Atomic bool is_started;

void on_last_mutator_exit(void (*function)(void))
{
    last_exit_function = function;
}

bool has_running_mutators(void)
{
    return running > 0;
}

struct mutator *next_mutator(const struct mutator *previous)
{
    struct link *const link = previous ? previous->link.next : mutators.first;
    return !link || (previous && link == mutators.first) ? NULL
                                                         : CONTAINER_OF(link, struct mutator, link);
}

void mutator_retire(void)
{
    lanes_release(&this_mutator);
    relocation_retire();
    packet_submit(&mark_work, this_mutator.log);
    this_mutator.log = NULL;

    lock_acquire(&lock);
    list_remove(&mutators, &this_mutator.link);
    lock_release(&lock);
    this_mutator.is_listed = false;
}

static void on_thread_exit(void *unused)
{
    (void)unused;
    slow_path_begin();
    this_mutator.is_exiting = true;
    slow_path_end();
    if (--running == 0 && last_exit_function)
        last_exit_function();
}

static void start(void)
{
    settings_load();
    if (!create_late_key(&exit_key, on_thread_exit))
        fatal("the managed heap needs a pthread key, and none is left");
    space_reserve();
    types_start();
    handles_start();
    publish_ages();
    load_sites_follow_options();
    if (remembered_start())
        eden_enable();
    is_started = true;
}

void managed_heap_start(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start);
}

bool managed_heap_is_started(void)
{
    return is_started;
}

void mutator_enlist(void)
{
    managed_heap_start();
    if (!this_mutator.is_exiting) {
        pthread_setspecific(exit_key, &this_mutator);
        running++;
    }
    no_stop_begin();
    this_mutator.number = add_relaxed(&enlisted, 1) % USER_THREADS;
    this_mutator.inline_buffer = &hh_thread_buffer_;
    lock_acquire(&lock);
    list_append(&mutators, &this_mutator.link);
    lock_release(&lock);
    this_mutator.is_listed = true;
    no_stop_end();
}

/* The other threads' pages become ordinary ones, whose runs the next marking reads. */
void mutators_across_fork(enum fork_stage stage)
{
    if (stage == FORK_CHILD) {
        mutators = (struct list){0};
        if (this_mutator.is_listed)
            list_append(&mutators, &this_mutator.link);
        running = this_mutator.is_listed;
    }
    lock_across_fork(&lock, stage);
}
