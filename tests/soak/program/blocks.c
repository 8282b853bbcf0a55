#include "soak/program/soak.h"

#include "stress/malloc_steps.h"

void blocks_begin(void)
{
    for (size_t i = 0; i < SLOTS; i++)
        CHECK(pthread_mutex_init(&slots[i].lock, NULL) == 0);
}

void blocks_work(struct random *random)
{
    for (size_t left = random_below(random, 1000); left > 0; left--)
        step(random, random_below(random, SLOTS));
    if (random_below(random, 4) == 0)
        burst(random);
    if (random_below(random, 40) == 0)
        malloc_trim(0);
    if (random_below(random, 8) == 0)
        step(random, random_below(random, HUGE_SLOTS));
}

OWN_FRAME void blocks_lose(struct random *random)
{
    void **list = NULL;
    for (size_t left = random_below(random, 30); left > 0; left--) {
        void **const block = malloc(sizeof *block + random_size(random, 17));
        *block = list;
        list = opaque(block);
    }
}

void blocks_audit(void)
{
    check_no_overlap();
    for (size_t i = HUGE_SLOTS; i < SLOTS; i += 16)
        if (slots[i].block.start)
            block_check(&slots[i].block);
}
