/* malloc_pages SCENARIO BLOCK_SIZE NODE...: uses malloc's memory from the given nodes, and prints
 * what share of it the kernel then finds on which. */
#include "programs/numa/pages.h"

#include <linux/mempolicy.h>
#include <sys/mman.h>

#define DATA_BYTES (8 * MIB)
#define PROMISED_SECONDS 15
#define IDLE_SECONDS 6

static struct data data, other;
static size_t block_size;

/* Large blocks come from jemalloc, and so are recycled, only after the first few. */
static void build_on(int node)
{
    for (int i = 0; i < 8; i++)
        free(opaque(malloc(64 * KIB)));
    run_on_node(node);
    build(&data, DATA_BYTES, block_size);
}

static void *build_and_leave_holes(void *node)
{
    build_on(number(node));
    printf("on_%s %.3f\n", (char *)node, share_on_node(data.pages, data.page_count, number(node)));
    release(&data, 2);
    return NULL;
}

static void one_thread_after_another(char **nodes)
{
    for (pthread_t thread; *nodes; nodes++)
        CHECK(pthread_create(&thread, NULL, build_and_leave_holes, *nodes) == 0 &&
              pthread_join(thread, NULL) == 0);
}

static void moved_thread(char **nodes)
{
    for (; *nodes; nodes++)
        build_and_leave_holes(*nodes);
}

static void *replace_each_block(void *node)
{
    run_on_node(number(node));
    for (size_t i = 0; i < data.block_count; i++) {
        free(data.blocks[i]);
        data.blocks[i] = filled(malloc(block_size), block_size);
    }
    return NULL;
}

/* The block that a thread has just freed is the one that malloc would most like to return. */
static void freed_remotely(char **nodes)
{
    build_on(number(nodes[0]));
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, replace_each_block, nodes[1]) == 0 &&
          pthread_join(thread, NULL) == 0);
    list_pages(&data);
    print_share("replaced", all_of(&data), number(nodes[1]));
    release(&data, 1);
}

static void used_elsewhere(char **nodes)
{
    const int builder = number(nodes[0]);
    const int user = number(nodes[1]);
    build_on(builder);
    build(&other, DATA_BYTES / 4, block_size / 2);
    use_for(all_of(&data), 2);
    print_share("built", all_of(&data), builder);
    run_users(&(struct user){all_of(&data), user, PROMISED_SECONDS - 0.5}, 1);
    print_share("followed", all_of(&data), user);
    print_share("unused_stayed", all_of(&other), builder);
    if (nodes[2])
        return;
    release(&data, 1);
    build_on(builder);
    print_share("rebuilt", all_of(&data), builder);
}

/* The two ends go unused: a huge page that lies next to a stack cannot be watched. */
static void partitioned(char **nodes)
{
    struct user users[4];
    run_on_node(number(nodes[0]));
    build(&data, 12 * MIB, block_size < MIB ? block_size : 12 * MIB);
    for (size_t i = 0; i < COUNT_OF(users); i++)
        users[i] = (struct user){part_of(&data, i + 1, COUNT_OF(users) + 2), number(nodes[i]),
                                 PROMISED_SECONDS - 0.5};
    run_users(users, COUNT_OF(users));
    for (size_t i = 0; i < COUNT_OF(users); i++)
        print_share(nodes[i], users[i].part, users[i].node);
}

/* Turns of one to three seconds are as hard to tell from a change of phase as sharing can be. */
static void shared(char **nodes)
{
    build_on(number(nodes[0]));
    for (int turn = 0; turn < 24; turn++) {
        run_on_node(number(nodes[turn % 2]));
        use_for(all_of(&data), 1 + turn % 3);
    }
}

/* These take the home and the tier. */

static void let_cool(char **nodes)
{
    build_on(number(nodes[0]));
    build(&other, DATA_BYTES / 2, block_size / 2);
    use_for(all_of(&other), IDLE_SECONDS);
    print_share("sent", all_of(&data), number(nodes[1]));
    print_share("hot_stayed", all_of(&other), number(nodes[0]));
}

/* The other data stays in use, or it would rightly go to the tier in its turn. */
static void cools_and_warms(char **nodes)
{
    let_cool(nodes);
    for (const double end = seconds_now() + 4; seconds_now() < end;) {
        use_for(all_of(&data), 0.1);
        use_for(all_of(&other), 0.1);
    }
    print_share("back", all_of(&data), number(nodes[0]));
    release(&data, 1);
}

static void warm_corner(char **nodes)
{
    let_cool(nodes);
    use_for(part_of(&data, 63, 64), 20);
    print_share("corner_back", part_of(&data, 63, 64), number(nodes[0]));
    print_share("rest_stayed", part_of(&data, 0, 2), number(nodes[1]));
}

static void recycled(char **nodes)
{
    let_cool(nodes);
    release(&data, 1);
    build_on(number(nodes[0]));
    print_share("rebuilt", all_of(&data), number(nodes[0]));
}

/* What a block gives up is recycled, and what it keeps must not be discarded with that. */
static void shrunk(char **nodes)
{
    let_cool(nodes);
    data.block_size = block_size / 2 - 1;
    for (size_t i = 0; i < data.block_count; i++)
        CHECK((data.blocks[i] = realloc(data.blocks[i], data.block_size)));
    build(&other, DATA_BYTES / 4, 40 * KIB);
    print_share("rebuilt", all_of(&other), number(nodes[0]));
    release(&data, 1);
}

/* By the same site, and with too few blocks for it to count as hot. */
static void holes_refilled(char **nodes)
{
    run_on_node(number(nodes[0]));
    for (size_t is_refill = 0; opaque_size(is_refill) < 2; is_refill++) {
        build(is_refill ? &other : &data, DATA_BYTES >> (3 * is_refill), block_size);
        if (opaque_size(is_refill))
            continue;
        release(&data, 2);
        sleep(IDLE_SECONDS);
    }
    print_share("in_holes", all_of(&other), number(nodes[1]));
    use_for(all_of(&other), 6);
    print_share("refilled", all_of(&other), number(nodes[0]));
}

/* Takes all of the tier, which is the third argument's MiB at most, and then gives it up. */
static void tier_is_full(char **nodes)
{
    const size_t size = (size_t)number(nodes[2]) * MIB;
    const unsigned long tier = 1UL << number(nodes[1]);
    char *const filler = mmap(NULL, size, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(filler != MAP_FAILED && madvise(filler, size, MADV_NOHUGEPAGE) == 0);
    CHECK(syscall(SYS_mbind, filler, size, MPOL_PREFERRED, &tier, 64, 0) == 0);
    CHECK(madvise(filler, size, MADV_POPULATE_WRITE) == 0);
    let_cool(nodes);
    CHECK(munmap(filler, size) == 0);
    sleep(30);
    print_share("sent_later", all_of(&data), number(nodes[1]));
    release(&data, 1);
}

/* Makes no NUMA call of its own, so that it can run under a filter. */
static void without_witness(char **unused)
{
    build(&data, DATA_BYTES, block_size);
    build(&other, DATA_BYTES / 2, block_size / 2);
    use_for(all_of(&other), IDLE_SECONDS);
    release(&data, 1);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(one_thread_after_another),
        SCENARIO(moved_thread),
        SCENARIO(freed_remotely),
        SCENARIO(used_elsewhere),
        SCENARIO(partitioned),
        SCENARIO(shared),
        SCENARIO(let_cool),
        SCENARIO(cools_and_warms),
        SCENARIO(warm_corner),
        SCENARIO(recycled),
        SCENARIO(shrunk),
        SCENARIO(holes_refilled),
        SCENARIO(tier_is_full),
        SCENARIO(without_witness),
    };
    CHECK(argc > 2);
    block_size = (size_t)number(argv[2]);
    argv[2] = argv[1];
    return run_scenario(argv + 1, scenarios, COUNT_OF(scenarios));
}
