#include "soak/program/soak.h"

#include "stress/model_block.h"

#include <spawn.h>

/* The models' locks may be held by threads that the child lacks, so it keeps to its own data. */
static void live_as_child(struct random *random)
{
    struct block blocks[200];
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        blocks[i] = block_new(random, random_below(random, 40 * KIB));
    for (size_t left = random_below(random, 10000); left > 0; left--)
        CHECK(is_filled(hh_new_data(400), 0, 400));
    archive_read(random);
    if (random_below(random, 4) == 0) {
        hh_collect();
        archive_audit();
    }
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        block_free(&blocks[i]);
}

/* It gets no environment, and so no preload. */
static pid_t spawn(void)
{
    pid_t child;
    char *const words[] = {"soak", NULL};
    CHECK(posix_spawn(&child, "/proc/self/exe", NULL, NULL, words, &words[1]) == 0);
    return child;
}

void children_work(struct random *random)
{
    if (random_below(random, 8) != 0)
        return;
    const pid_t child = random_below(random, 3) ? fork() : spawn();
    if (child == 0) {
        live_as_child(random);
        _exit(0);
    }
    check_child_succeeds(child);
}
