/* Limits that the program meets while it runs. The argument is the report's path. */
#include "exercise.h"
#include "process.h"

#include <sys/inotify.h>
#include <sys/mman.h>
#include <sys/resource.h>

#define PAGE ((size_t)getpagesize())

enum {
    SKIP_STATUS = 77
};

static void set_limit(int resource, rlim_t value)
{
    const struct rlimit limit = {value, value};
    CHECK(setrlimit(resource, &limit) == 0);
}

static void skip(const char *reason)
{
    puts(reason);
    exit(SKIP_STATUS);
}

/* The library must not have reserved the address space that the program now needs. */
static void use_half_of_256_mib(char **arguments)
{
    struct ballast *const ballast = grow_heap(64 * MIB);
    void *const large = malloc(32 * MIB);
    CHECK(large);
    CHECK(mmap(NULL, 32 * MIB, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED);
    join_thread(start_thread(allocate_in_thread, NULL));
    wait_for_window(arguments[0]);
    free(large);
    free_ballast(ballast);
}

static void lower_address_space(char **arguments)
{
    free_ballast(start_background_thread());
    set_limit(RLIMIT_AS, 256 * MIB);
    use_half_of_256_mib(arguments);
}

/* Splits a reservation until the kernel refuses, then gives `spare` mappings back. */
static void use_up_mappings(size_t spare)
{
    char text[32];
    const size_t limit =
        strtoul(read_text("/proc/sys/vm/max_map_count", text, sizeof text), NULL, 10);
    if (limit > 2 * MIB)
        skip("vm.max_map_count is too high to reach");
    char *const pages = mmap(NULL, (limit + 2) * PAGE, PROT_NONE,
                             MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    CHECK(pages != MAP_FAILED);
    for (size_t page = 1; mprotect(pages + page * PAGE, PAGE, PROT_READ) == 0;)
        page += 2;
    CHECK(errno == ENOMEM);
    CHECK(munmap(pages, spare * PAGE) == 0);
}

/* The sensor splits mappings too, and must leave the last ones to the program. */
static void few_mappings_left(char **arguments)
{
    use_up_mappings(200);
    struct ballast *const ballast = start_background_thread();
    WAIT_UNTIL(find_in_report(arguments[0], "\"mapping_limit\""));
    for (int i = 0; i < 100; i++)
        CHECK(mmap(NULL, PAGE, PROT_READ, MAP_SHARED | MAP_ANONYMOUS, -1, 0) != MAP_FAILED);
    join_thread(start_thread(allocate_in_thread, NULL));
    free_ballast(ballast);
}

static void mappings_run_out_later(char **arguments)
{
    struct ballast *const ballast = start_background_thread();
    wait_for_window(arguments[0]);
    use_up_mappings(20);
    WAIT_UNTIL(find_in_report(arguments[0], "\"mapping_limit\""));
    free_ballast(ballast);
    free_ballast(grow_heap(2 * SENSED_HEAP_BYTES));
    allocate_every_way();
}

static void locked_memory(char **arguments)
{
    /* With this mapped, mlockall only succeeds if the heap will fit too. */
    void *const trial = mmap(NULL, 256 * MIB, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mlockall(MCL_CURRENT | MCL_FUTURE) != 0)
        skip("RLIMIT_MEMLOCK is too low to lock a heap");
    CHECK(munmap(trial, 256 * MIB) == 0);
    struct ballast *const ballast = start_background_thread();
    WAIT_UNTIL(find_in_report(arguments[0], "\"advice_refused\""));
    free_ballast(ballast);
    malloc_trim(0);
    /* Locked pages cannot be dropped, so they do not come back as zeros. */
    void *const zeroed = calloc(1, SENSED_HEAP_BYTES);
    CHECK(zeroed && is_filled(zeroed, 0, SENSED_HEAP_BYTES));
}

/* Writing past this limit raises SIGXFSZ, which kills. */
static void small_file_size(char **arguments)
{
    set_limit(RLIMIT_FSIZE, 100);
    free_ballast(start_background_thread());
}

static void no_descriptors_left(char **arguments)
{
    set_limit(RLIMIT_NOFILE, 3);
    CHECK(dup(STDOUT_FILENO) == -1 && errno == EMFILE);
    struct ballast *const ballast = grow_heap(SENSED_HEAP_BYTES);
    allocate_every_way();
    free_ballast(ballast);
}

/* Runs in the report's folder, a full file system. A second file to be created there shows that
 * the first attempt is over. */
static void disk_fills_and_empties(char **arguments)
{
    const int watch = inotify_init1(IN_CLOEXEC);
    CHECK(watch >= 0 && inotify_add_watch(watch, ".", IN_CREATE) >= 0);
    start_background_thread();
    for (int i = 0; i < 2; i++) {
        char events[4096];
        CHECK(read(watch, events, sizeof events) > 0);
    }
    CHECK(access(arguments[0], F_OK) != 0);
    CHECK(unlink("filler") == 0);
    WAIT_UNTIL(find_in_report(arguments[0], "\"report_failed\""));
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(use_half_of_256_mib), SCENARIO(lower_address_space),
        SCENARIO(few_mappings_left),   SCENARIO(mappings_run_out_later),
        SCENARIO(locked_memory),       SCENARIO(small_file_size),
        SCENARIO(no_descriptors_left), SCENARIO(disk_fills_and_empties),
    };
    return RUN_SCENARIO(argv, scenarios);
}
