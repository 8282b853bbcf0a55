/* Where frozen objects lie: how much room they take, their files, and what if there is no room. */
#include "cold.h"

#include <sys/resource.h>
#include <sys/stat.h>

enum {
    RECORDS = 4000
};

/* Prints the frozen and stored bytes, and how much the resident set has grown. */
static void footprint(char **arguments)
{
    collect();
    const size_t before = resident_bytes();
    const struct shelf shelf =
        frozen_shelf_new(32000, strcmp(arguments[0], "text") ? fill_with_noise : fill_with_text);
    const hh_stats stats = stats_now();
    printf("%zu %zu %zu\n", (size_t)stats.frozen_bytes, (size_t)stats.cold_storage_bytes,
           resident_bytes() - before);
    shelf_check(shelf, 1);
}

/* Keeps so many of each eight records, and prints the stored and resident bytes before and after.
 */
static void thinned(char **arguments)
{
    const size_t kept = strtoul(arguments[0], NULL, 10);
    const struct shelf shelf = frozen_shelf_new(16000, fill_with_noise);
    printf("%zu %zu ", (size_t)stats_now().cold_storage_bytes, resident_bytes());
    for (size_t i = 0; i < shelf.count; i++)
        if (i % 8 >= kept)
            hh_store(&shelf.slots[i], NULL);
    collect();
    printf("%zu %zu\n", (size_t)stats_now().cold_storage_bytes, resident_bytes());
    CHECK(stats_now().bytes_reheated == 0);
    shelf_check(shelf, 8);
}

static void chains_are_compacted(char **arguments)
{
    (void)arguments;
    const struct shelf shelf = shelf_new(64, 70 * KIB, fill_with_noise);
    freeze_idle_objects();
    CHECK(stats_now().cold_storage_bytes > shelf_bytes(shelf) / 4 * 3);
    table_thin(shelf.slots, shelf.count, 4);
    collect();
    CHECK(stats_now().cold_storage_bytes < shelf_bytes(shelf) / 8 * 3);
    shelf_check(shelf, 4);
}

/* Counts the descriptors of a thread that lead into the folder, and checks their files. */
static size_t count_files_of(pid_t thread, const char *folder)
{
    size_t count = 0;
    for (int descriptor = 0; descriptor < 64; descriptor++) {
        char path[64];
        char target[4 * KIB] = "";
        snprintf(path, sizeof path, "/proc/self/task/%d/fd/%d", thread, descriptor);
        if (readlink(path, target, sizeof target - 1) < 0 || !strstr(target, folder))
            continue;
        struct stat status;
        CHECK(stat(path, &status) == 0 && status.st_size > 0);
        CHECK(status.st_nlink == 0 && (status.st_mode & 0777) == 0600);
        count++;
    }
    return count;
}

static bool is_mapped(const char *folder)
{
    static char maps[256 * KIB];
    return strstr(read_text("/proc/self/maps", maps, sizeof maps), folder);
}

static void files_are_private(char **arguments)
{
    set_option("gc_threads", "1");
    umask(0);
    const struct shelf shelf = frozen_shelf_new(RECORDS, fill_with_noise);
    CHECK(count_files_of(background_thread(), arguments[0]) == 1);
    CHECK(count_files_of(getpid(), arguments[0]) == 0 && is_mapped(arguments[0]));
    shelf_check(shelf, 1);
    collect();
    CHECK(count_files_of(background_thread(), arguments[0]) == 0 && !is_mapped(arguments[0]));
}

static void descriptors_are_closed_and_reused(char **arguments)
{
    (void)arguments;
    const struct shelf first = frozen_shelf_new(RECORDS, fill_with_noise);
    closefrom(STDERR_FILENO + 1);
    FILE *const own = tmpfile();
    CHECK(own);
    for (int i = 0; i < 16; i++)
        CHECK(dup(fileno(own)) >= 0);
    const struct shelf second = frozen_shelf_new(RECORDS, fill_with_text);
    shelf_check(first, 1);
    shelf_check(second, 1);
    CHECK(lseek(fileno(own), 0, SEEK_END) == 0);
}

static void pass_turn(int to, int from)
{
    char token = 0;
    CHECK(write(to, &token, 1) == 1 && read(from, &token, 1) == 1);
}

/* Each side appends its own data after the fork, and reads only when the other has too. The child
 * reads what they share last, when the parent has let go of it. */
static void both_sides_of_a_fork_go_on(char **arguments)
{
    (void)arguments;
    const struct shelf shared = frozen_shelf_new(RECORDS, fill_with_text);
    int down[2];
    int up[2];
    CHECK(pipe(down) == 0 && pipe(up) == 0);
    const pid_t child = fork();
    const int to = child ? down[1] : up[1];
    const int from = child ? up[0] : down[0];
    CHECK(close(child ? up[1] : down[1]) == 0);
    const struct shelf own = frozen_shelf_new(RECORDS, child ? fill_with_text : fill_with_noise);
    pass_turn(to, from);
    shelf_check(own, 1);
    if (child) {
        shelf_check(shared, 1);
        collect();
        CHECK(stats_now().cold_storage_bytes == 0);
    }
    pass_turn(to, from);
    shelf_check(shared, 1);
    if (!child)
        _exit(0);
    check_child_succeeds(child);
}

static void the_kind_of_storage_changes(char **arguments)
{
    char file[4 * KIB];
    snprintf(file, sizeof file, "file:%s", arguments[0]);
    const char *const kinds[] = {"compress", file, "plain", "compress", file};
    struct shelf shelves[COUNT_OF(kinds)];
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        set_option("cold_storage", kinds[i]);
        shelves[i] = frozen_shelf_new(1000, fill_with_text);
        table_thin(shelves[i].slots, shelves[i].count, 4);
        collect();
    }
    set_option("cold_storage", "off");
    const uint64_t ever_frozen = stats_now().bytes_frozen;
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        shelf_check(shelves[i], 8);
    freeze_idle_objects();
    CHECK(stats_now().bytes_frozen == ever_frozen && stats_now().frozen_bytes > 0);
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        shelf_check(shelves[i], 4);
}

/* The storage takes under a quarter of the data. Freezing goes on when there is a better one. */
static void storage_fails(char **arguments)
{
    (void)arguments;
    const struct shelf small = shelf_new(RECORDS, TEXT_BYTES, fill_with_noise);
    const struct shelf large = shelf_new(4, MIB, fill_with_noise);
    hh_ref *const tables = hh_new_refs(1);
    hh_store(tables, table_new(CELLS));
    freeze_idle_objects();
    CHECK(stats_now().frozen_bytes < 2 * MIB);
    shelf_check(small, 2);
    shelf_check(large, 2);
    set_option("cold_storage", "plain");
    freeze_idle_objects();
    CHECK(stats_now().frozen_bytes > 6 * MIB);
    shelf_check(small, 1);
    shelf_check(large, 1);
    table_check(hh_load(tables), CELLS, 1);
}

static void failures_leave_nothing_behind(char **arguments)
{
    (void)arguments;
    hh_ref *const table = table_new(CELLS);
    freeze_idle_objects();
    const hh_stats first = stats_now();
    CHECK(first.bytes_frozen > 0 && first.bytes_frozen < 64 * KIB);
    for (int round = 0; round < 4; round++)
        freeze_idle_objects();
    CHECK(stats_now().cold_storage_bytes <= first.cold_storage_bytes);
    CHECK(stats_now().bytes_moved_by_collector < first.bytes_moved_by_collector + MIB);
    table_check(table, CELLS, 1);
}

/* Going past the limit raises SIGXFSZ, which must not reach the program. */
static void file_size_is_limited(char **arguments)
{
    CHECK(setrlimit(RLIMIT_FSIZE, &(struct rlimit){100000, 100000}) == 0);
    storage_fails(arguments);
}

static void compaction_has_no_room(char **arguments)
{
    (void)arguments;
    const struct shelf shelf = frozen_shelf_new(RECORDS, fill_with_noise);
    const uint64_t before = stats_now().cold_storage_bytes;
    set_option("cold_storage", "file:/dev/null");
    table_thin(shelf.slots, shelf.count, 4);
    collect();
    CHECK(stats_now().cold_storage_bytes > before / 2);
    set_option("cold_storage", "plain");
    collect();
    CHECK(stats_now().cold_storage_bytes < before / 2);
    shelf_check(shelf, 4);
}

/* Prints the bytes that fit under the limit beside 6 MB of frozen noise. */
static void room_at_the_limit(char **arguments)
{
    (void)arguments;
    const struct shelf shelf = frozen_shelf_new(6000, fill_with_noise);
    set_option("max_heap", "12M");
    hh_ref *const ballast = hh_new_refs(1000);
    size_t count = 0;
    for (void *data; (data = hh_new_data(60 * KIB));)
        hh_store(&ballast[count++], data);
    printf("%zu\n", count * 60 * KIB);
    shelf_check(shelf, 1);
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario scenarios[] = {
        SCENARIO(footprint),
        SCENARIO(thinned),
        SCENARIO(chains_are_compacted),
        SCENARIO(files_are_private),
        SCENARIO(descriptors_are_closed_and_reused),
        SCENARIO(both_sides_of_a_fork_go_on),
        SCENARIO(the_kind_of_storage_changes),
        SCENARIO(storage_fails),
        SCENARIO(failures_leave_nothing_behind),
        SCENARIO(file_size_is_limited),
        SCENARIO(compaction_has_no_room),
        SCENARIO(room_at_the_limit),
    };
    return RUN_SCENARIO(argv, scenarios);
}
