/* The managed heap where it may not place pages as it likes. */
#include "crowd.h"

#include <linux/mempolicy.h>
#include <sys/mman.h>

/* As numactl does. */
static void bound_to_node_1(char **command)
{
    const unsigned long node_1 = 2;
    CHECK(syscall(SYS_set_mempolicy, MPOL_BIND, &node_1, 3) == 0);
    CHECK(execv(command[0], command) == 0);
}

static void check_own_objects(int node)
{
    const int found = node_of(table_get(table_new(4 * KIB), 0));
    CHECK(node % 2 == 1 ? found == node : found == 1 || found == 3);
}

static void only_nodes_1_and_3_are_used(char **arguments)
{
    (void)arguments;
    on_every_node(check_own_objects);
    collect();
}

static void a_memory_policy_decides(char **arguments)
{
    (void)arguments;
    run_on_node(0);
    hh_ref *const table = table_new(TABLE_CELLS);
    collect();
    CHECK(cells_on_node(table, 0, 1, 1) == 1);
}

static void it_works_all_the_same(char **arguments)
{
    (void)arguments;
    hh_ref *const table = table_new(TABLE_CELLS);
    table_thin(table, TABLE_CELLS, 4);
    collect();
    table_check(table, TABLE_CELLS, 4);
    CHECK(bytes_moved() > 0);
}

static void idle_objects_freeze(char **arguments)
{
    (void)arguments;
    hh_ref *const table = table_new(TABLE_CELLS);
    for (int round = 0; round < 4; round++)
        collect();
    CHECK(stats_now().frozen_bytes > 0);
    table_check(table, TABLE_CELLS, 1);
}

static void a_full_node_spills_over(char **arguments)
{
    const int node = (int)strtol(arguments[0], NULL, 10);
    const size_t count = strtoul(arguments[1], NULL, 10) * MIB / (64 * KIB);
    run_on_node(node);
    hh_ref *const shelf = hh_new_refs(count);
    size_t spilled = 0;
    for (size_t i = 0; i < count; i++) {
        char *const data = hh_new_data(64 * KIB - 16);
        CHECK(data);
        for (size_t at = 0; at < 64 * KIB - 16; at += 4096)
            data[at] = 1;
        hh_store(&shelf[i], data);
        spilled += node_of(data) != node;
    }
    CHECK(spilled > 0 && spilled < count);
}

/* Returns how many threads there are. */
static size_t keep_threads_to_processor_1(bool only_checks)
{
    DIR *const tasks = opendir("/proc/self/task");
    size_t threads = 0;
    for (const struct dirent *task; (task = readdir(tasks));) {
        cpu_set_t wanted = {0};
        cpu_set_t found;
        CPU_SET(1, &wanted);
        const pid_t id = (pid_t)strtol(task->d_name, NULL, 10);
        CHECK(only_checks || sched_setaffinity(id, sizeof wanted, &wanted) == 0);
        CHECK(sched_getaffinity(id, sizeof found, &found) == 0 && CPU_EQUAL(&found, &wanted));
        threads += id > 0;
    }
    closedir(tasks);
    return threads;
}

static void make_table(int node)
{
    (void)node;
    hh_handle_new(table_new(4 * KIB));
}

/* As after taskset -a -p, with data on every node. */
static void workers_keep_to_the_programs_processors(char **arguments)
{
    (void)arguments;
    on_every_node(make_table);
    collect();
    keep_threads_to_processor_1(false);
    collect();
    CHECK(keep_threads_to_processor_1(true) >= 3);
}

static size_t resident_bytes_between(uintptr_t start, uintptr_t end)
{
    static unsigned char is_resident[512 * MIB / 4096];
    const size_t pages = (end - start) / 4096;
    CHECK(pages <= COUNT_OF(is_resident));
    CHECK(mincore((void *)(start / 4096 * 4096), pages * 4096, is_resident) == 0);
    size_t bytes = 0;
    for (size_t i = 0; i < pages; i++)
        bytes += is_resident[i] & 1 ? 4096 : 0;
    return bytes;
}

/* Each node in turn replaces all that is live. The shelf is the heap's lowest object. */
static void the_limit_holds_for_all_nodes_together(char **arguments)
{
    (void)arguments;
    limit_heap(32 * MIB);
    hh_ref *const shelf = hh_new_refs(300);
    uintptr_t highest = (uintptr_t)shelf;
    for (int turn = 0; turn < 2 * home_count(); turn++) {
        run_on_node(turn % home_count());
        for (size_t i = 0; i < 300; i++) {
            void *const data = memset(hh_new_data(60000), 1, 60000);
            hh_store(&shelf[i], data);
            highest = (uintptr_t)data > highest ? (uintptr_t)data : highest;
            CHECK(i % 50 || resident_bytes_between((uintptr_t)shelf, highest) <= 34 * MIB);
        }
    }
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario scenarios[] = {
        SCENARIO(bound_to_node_1),
        SCENARIO(only_nodes_1_and_3_are_used),
        SCENARIO(a_memory_policy_decides),
        SCENARIO(it_works_all_the_same),
        SCENARIO(the_limit_holds_for_all_nodes_together),
        SCENARIO(idle_objects_freeze),
        SCENARIO(a_full_node_spills_over),
        SCENARIO(workers_keep_to_the_programs_processors),
    };
    return RUN_SCENARIO(argv, scenarios);
}
