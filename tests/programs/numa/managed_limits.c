/* The managed heap where it may not place pages as it likes. */
#include "crowd.h"

#include <linux/mempolicy.h>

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

/* The process is kept to node 1, as by taskset, though its heap is shared by two workers. */
static void workers_keep_to_the_programs_processors(char **arguments)
{
    (void)arguments;
    run_on_node(1);
    it_works_all_the_same(NULL);
    DIR *const tasks = opendir("/proc/self/task");
    size_t threads = 0;
    for (const struct dirent *task; (task = readdir(tasks));) {
        cpu_set_t processors;
        const pid_t id = (pid_t)strtol(task->d_name, NULL, 10);
        CHECK(sched_getaffinity(id, sizeof processors, &processors) == 0);
        CHECK(CPU_COUNT(&processors) == 1 && CPU_ISSET(1, &processors));
        threads += id > 0;
    }
    closedir(tasks);
    CHECK(threads >= 3);
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario scenarios[] = {
        SCENARIO(bound_to_node_1),         SCENARIO(only_nodes_1_and_3_are_used),
        SCENARIO(a_memory_policy_decides), SCENARIO(it_works_all_the_same),
        SCENARIO(a_full_node_spills_over), SCENARIO(workers_keep_to_the_programs_processors),
    };
    return RUN_SCENARIO(argv, scenarios);
}
