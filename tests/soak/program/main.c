/* soak SEED SECONDS [SIGNAL]: uses all of hotheap at once for that long, and prints some figures.
 * SIGNAL is the number of gc_signal. With no arguments it does nothing.
 *
 * The seed leaves some chores out of each run, since one can mask another: a storm of signals keeps
 * every watch short. It fixes each thread's choices, though not how the threads interleave. */
#include "soak/program/soak.h"

#include "stress/generation.h"

#include <signal.h>

static int collection_signal;
static _Atomic size_t finalized;

static void ask_for_report(struct random *random)
{
    if (random_below(random, 8) != 0)
        return;
    if (collection_signal && random_below(random, 2))
        CHECK(kill(getpid(), collection_signal) == 0);
    else
        CHECK(hh_write_report(NULL) == 0 || has_faults());
}

static void count_finalized(void *block)
{
    CHECK(is_filled(block, 'f', 100));
    free(block);
    finalized++;
}

/* Short-lived objects, some of which own a block from malloc. */
static void make_garbage(struct random *random)
{
    for (size_t left = random_below(random, 20000); left > 0; left--) {
        void *const object = hh_new_data(1 + left % 300);
        if (left % 1000 == 0)
            CHECK(hh_add_finalizer(object, count_finalized, memset(malloc(100), 'f', 100)) == 0);
    }
    hh_run_finalizers();
}

static void rest(struct random *random)
{
    usleep((useconds_t)random_below(random, 100000));
}

static void (*const chores[])(struct random *) = {
    graph_work,   graph_work,    blocks_work,    blocks_lose,  archive_read,
    signals_work, children_work, ask_for_report, make_garbage, rest,
};

static uint64_t chosen_chores;
static size_t chores_per_thread;
static double end;

static void *work(void *seed)
{
    struct random random = {(uintptr_t)seed};
    for (size_t left = 1 + random_below(&random, chores_per_thread); left > 0; left--) {
        const size_t chore = random_below(&random, COUNT_OF(chores));
        if (chosen_chores >> chore & 1)
            chores[chore](&random);
        if (seconds_now() > end)
            break;
    }
    return NULL;
}

static void run_and_audit(struct random *random, size_t threads)
{
    run_generation(random, threads, work);
    graph_audit();
    blocks_audit();
}

/* Between generations the models are at rest, so a child can carry on with them. */
static void carry_on_in_both(struct random *random, size_t threads)
{
    const pid_t child = fork();
    run_and_audit(random, threads);
    if (child == 0)
        exit(0);
    check_child_succeeds(child);
}

/* An ignored signal can cut a call short during a pause; a blocked one cannot. */
static void block_child_signal(void)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGCHLD);
    CHECK(sigprocmask(SIG_BLOCK, &set, NULL) == 0);
}

int main(int argc, char **argv)
{
    if (argc < 3)
        return 0;
    struct random random = {strtoull(argv[1], NULL, 0)};
    collection_signal = argc > 3 ? (int)strtol(argv[3], NULL, 0) : 0;
    chosen_chores = random_below(&random, 4) ? random_next(&random) : UINT64_MAX;
    chosen_chores |= random_next(&random);
    chores_per_thread = (size_t)2 << random_below(&random, 6);
    const size_t threads = 2 + random_below(&random, 11);

    printf("process %d\n", getpid());
    fflush(stdout);
    block_child_signal();
    signals_begin(random_below(&random, 2));
    blocking_begin(&random);
    blocks_begin();
    graph_begin(&random);
    archive_begin(&random);

    size_t forks = 0;
    end = seconds_now() + strtod(argv[2], NULL);
    do {
        if (random_below(&random, 8) == 0) {
            carry_on_in_both(&random, threads);
            forks++;
        } else {
            run_and_audit(&random, threads);
        }
    } while (seconds_now() < end);

    /* A leak takes two collections to go. */
    blocks_lose(&random);
    hh_collect();
    hh_collect();
    hh_run_finalizers();
    graph_audit();
    blocks_audit();
    archive_audit();
    blocking_end();
    signals_end();
    printf("forks %zu\nfinalized %zu\nrefusals %zu\n", forks, finalized, refusal_count());
    return 0;
}
