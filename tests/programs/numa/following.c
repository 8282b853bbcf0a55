/* Managed objects start on the node of their thread, follow their users, and otherwise stay. */
#include "crowd.h"

static hh_ref *table;

static void check_new_objects(int node)
{
    make_garbage(64 * KIB); /* what is left of a buffer from the node before */
    void *const objects[] = {cell_new(0), hh_new_data(20 * KIB), hh_new_conservative(20 * KIB),
                             hh_new_data(MIB)};
    for (size_t i = 0; i < COUNT_OF(objects); i++) {
        *(volatile char *)objects[i] = 0;
        CHECK(node_of(objects[i]) == node);
    }
}

/* In later rounds the pages are ones that another node's turn has just freed. */
static void a_moved_thread_allocates_on_its_new_node(char **arguments)
{
    (void)arguments;
    for (int turn = 0; turn < 2 * home_count(); turn++) {
        run_on_node(turn % home_count());
        set_option("young", turn < home_count() ? "on" : "off");
        check_new_objects(turn % home_count());
        make_garbage(6 * MIB);
        check_new_objects(turn % home_count());
    }
    CHECK(stats_now().young_collections > 0);
}

static void build_on_node_0(void)
{
    on_every_node(check_new_objects);
    run_on_node(0);
    table = table_new(TABLE_CELLS);
    collect();
    CHECK(cells_on_node(table, 0, 1, 0) == 1 && node_of(table) == 0);
}

static void use_all_from(int node)
{
    run_on_node(node);
    USE_UNTIL(table, 0, 1,
              node_of(table) == node && node_of(&table[TABLE_CELLS - 1]) == node &&
                  cells_on_node(table, 0, 1, node) >= 0.95);
}

/* The order is perfect from the start, so only the nodes call for a relocation. */
static void objects_follow_a_thread_there_and_back(char **arguments)
{
    (void)arguments;
    build_on_node_0();
    use_all_from(1);
    printf("%.4f\n", cells_on_node(table, 0, 1, 1));
    use_all_from(0);
    CHECK(stats_now().bytes_followed >= 2 * TABLE_CELLS * CELL_BYTES * 9 / 10);

    /* The table's pages were moved by the kernel, and must not be taken for where they were. */
    use_all_from(1);
    table = NULL;
    collect();
    run_on_node(0);
    for (int i = 0; i < 4; i++)
        check_new_objects(0);
}

static long samples_so_far(void)
{
    CHECK(hh_write_report("report.json") == 0);
    const char *const row = find_in_report("report.json", "struct cell");
    const char *const samples = row ? strstr(row, "\"samples\":") : NULL;
    return samples ? strtol(samples + strlen("\"samples\":"), NULL, 10) : 0;
}

/* The collector counts time in traces, of a few hundred samples each. */
static void use_for_samples(long count)
{
    const long enough = samples_so_far() + count;
    USE_UNTIL(table, 0, 1, samples_so_far() > enough);
}

static _Atomic int content_nodes;

static void use_own_stripe(int node)
{
    const size_t stride = (size_t)home_count();
    USE_UNTIL(table, node, stride, cells_on_node(table, node, stride, node) >= 0.95);
    content_nodes++;
    USE_UNTIL(table, node, stride, content_nodes == home_count());
}

/* Use has placed them on node 1, which then goes on using some of every page. */
static void objects_that_shared_a_page_part_ways(char **arguments)
{
    (void)arguments;
    build_on_node_0();
    use_all_from(1);
    use_for_samples(20000);
    on_every_node(use_own_stripe);
}

static _Atomic bool has_seen_enough;
static _Atomic int passes[MOST_HOMES];

static void share_everything(int node)
{
    for (; !has_seen_enough; passes[node]++)
        for (size_t i = 0; i < TABLE_CELLS; i++)
            table_get(table, i);
}

static void wait_for_whole_passes(void)
{
    for (int node = 0; node < home_count(); node++) {
        const int enough = passes[node] + 2;
        WAIT_UNTIL(passes[node] >= enough);
    }
}

static void relocate_everything(void)
{
    const hh_stats before = stats_now();
    set_option("relocate_all", "on");
    WAIT_UNTIL((hh_new_data(MIB), stats_now().cycles > before.cycles + 1));
    wait_for_whole_passes();
    set_option("relocate_all", "auto");
    CHECK(stats_now().bytes_moved_by_mutators > before.bytes_moved_by_mutators);
}

/* On a thread of its own: a user that stopped to write reports would rightly lose its objects. */
static void *watch_sharing(void *unused)
{
    WAIT_UNTIL(stats_now().locality_cycles > 0);
    wait_for_whole_passes();
    relocate_everything();
    const hh_stats sorted = stats_now();
    const long enough = samples_so_far() + 20000;
    WAIT_UNTIL((wait_for_whole_passes(), samples_so_far() > enough));
    relocate_everything();
    CHECK(stats_now().bytes_followed - sorted.bytes_followed < TABLE_CELLS * CELL_BYTES / 50);
    has_seen_enough = true;
    return unused;
}

static void shared_objects_do_not_bounce(char **arguments)
{
    (void)arguments;
    build_on_node_0();
    const pthread_t watcher = start_thread(watch_sharing, NULL);
    on_every_node(share_everything);
    join_thread(watcher);
}

/* More than moves at once. Few of its pages are touched, since each one that moves interrupts every
 * processor, which takes long in a guest. */
enum {
    LARGE_SLOTS = 2 * MIB,
    USED_SLOTS = 256,
};

static hh_ref *used_slot(size_t number)
{
    return &table[number % USED_SLOTS * (LARGE_SLOTS / USED_SLOTS)];
}

static void read_slots_unless_on_node_0(int node)
{
    for (const double end = seconds_now() + PATIENCE_SECONDS; node != 0 && node_of(table) <= 0;) {
        CHECK(seconds_now() < end);
        for (size_t i = 0; i < 128 * USED_SLOTS; i++)
            CHECK(hh_load(used_slot(i)));
    }
}

static void a_large_object_goes_to_one_of_its_users(char **arguments)
{
    (void)arguments;
    run_on_node(0);
    table = hh_new_refs(LARGE_SLOTS);
    void *places[USED_SLOTS];
    for (size_t i = 0; i < USED_SLOTS; i++)
        hh_store(places[i] = used_slot(i), table);
    on_every_node(read_slots_unless_on_node_0);
    WAIT_UNTIL(share_on_node(places, USED_SLOTS, node_of(table)) >= 0.95);
    size_t resident = 0;
    for (size_t offset = 0; offset < LARGE_SLOTS * sizeof *table; offset += 4096)
        resident += node_of((char *)table + offset) >= 0 ? 4096 : 0;
    CHECK(stats_now().bytes_followed < resident / 2 * 3);
}

static size_t cells_to_fill;

/* Reading a new page first, as cell_new does, costs an interrupt on every processor. */
static void fill_own_stripe(int node)
{
    const size_t stride = (size_t)home_count();
    for (size_t i = (size_t)node; i < cells_to_fill; i += stride) {
        struct cell *const cell = hh_new(HH_TYPE(struct cell, next));
        *cell = (struct cell){.key = i, .inverse = ~i};
        hh_store(&table[i], cell);
    }
}

static void check_stripes(void)
{
    for (int node = 0; node < home_count(); node++)
        CHECK(cells_on_node(table, (size_t)node, (size_t)home_count(), node) == 1);
}

/* Run without lazy relocation, so that the checks move nothing. */
static void the_collector_keeps_objects_on_their_nodes(char **arguments)
{
    (void)arguments;
    table = hh_new_refs(TABLE_CELLS);
    cells_to_fill = 4000;
    on_every_node(fill_own_stripe);
    collect_young();
    CHECK(stats_now().bytes_survived >= cells_to_fill * CELL_BYTES);
    check_stripes();

    set_option("young", "off");
    cells_to_fill = TABLE_CELLS;
    on_every_node(fill_own_stripe);
    collect();

    table_punch(table, TABLE_CELLS, 5);
    slide();
    CHECK(stats_now().bytes_slid > MIB);
    check_stripes();

    table_thin(table, TABLE_CELLS, 3);
    collect();
    CHECK(stats_now().bytes_moved_by_collector > MIB / 2);
    check_stripes();
}

/* The pages of this process on a node, as the kernel counts them. */
static size_t bytes_on_node(int node)
{
    static char maps[256 * KIB];
    char key[16];
    snprintf(key, sizeof key, " N%d=", node);
    size_t pages = 0;
    for (const char *at = read_text("/proc/self/numa_maps", maps, sizeof maps);
         (at = strstr(at, key)); at++)
        pages += strtoul(at + strlen(key), NULL, 10);
    return pages * 4096;
}

static void frozen_objects_go_to_the_cold_node_and_come_back(char **arguments)
{
    const int tier = (int)strtol(arguments[0], NULL, 10);
    build_on_node_0();
    CHECK(bytes_on_node(tier) == 0);
    set_option("hot_windows", "1");
    for (int round = 0; round < 3; round++)
        collect();
    set_option("hot_windows", "auto");
    CHECK(stats_now().frozen_bytes >= (TABLE_CELLS - STRAYS) * CELL_BYTES);
    CHECK(bytes_on_node(tier) >= (TABLE_CELLS - STRAYS) * CELL_BYTES);

    run_on_node(1);
    CHECK(cells_on_node(table, 0, 1, 1) >= 0.99);
    collect();
    CHECK(bytes_on_node(tier) < MIB);
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario scenarios[] = {
        SCENARIO(a_moved_thread_allocates_on_its_new_node),
        SCENARIO(objects_follow_a_thread_there_and_back),
        SCENARIO(objects_that_shared_a_page_part_ways),
        SCENARIO(shared_objects_do_not_bounce),
        SCENARIO(a_large_object_goes_to_one_of_its_users),
        SCENARIO(the_collector_keeps_objects_on_their_nodes),
        SCENARIO(frozen_objects_go_to_the_cold_node_and_come_back),
    };
    return RUN_SCENARIO(argv, scenarios);
}
