#include "os/tasks.h"

#include "base/bits.h"
#include "os/arch.h"
#include "os/proc.h"
#include "os/process.h"
#include "os/vm.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Fields of the stat file, and the kernel's PF_ flags in one of them. */
enum {
    FIELD_STATE = 3,
    FIELD_FLAGS = 9,
    FIELD_PROCESSOR = 39,
    FLAG_EXITING = 0x4,
    FLAG_IO_WORKER = 0x10,
    FLAG_USER_WORKER = 0x4000,
};

static THREAD_LOCAL int folder;
static char line_bytes[8 * KIB];

struct path {
    char bytes[32];
};

static struct path path_of(pid_t id, const char *file)
{
    struct path path;
    struct text text = text_in(path.bytes, sizeof path.bytes);
    text_add_decimal(&text, (uint64_t)id);
    text_add_char(&text, '/');
    text_add(&text, file);
    return path;
}

static int visit_file(pid_t id, const char *file, line_visitor *visit, void *context)
{
    const struct path path = path_of(id, file);
    return proc_visit_lines(folder, path.bytes, (struct buffer){line_bytes, sizeof line_bytes},
                            visit, context);
}

/* The /proc of another PID namespace numbers our threads differently. */
int tasks_open(void)
{
    const long result =
        SYSCALL(openat, AT_FDCWD, "/proc/self/task", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (result < 0)
        return (int)-result;
    folder = (int)result;
    const struct path own = path_of(thread_id(), "stat");
    return (int)-SYSCALL(faccessat, folder, own.bytes, F_OK);
}

static size_t task_count(void)
{
    struct stat status = {0};
    SYSCALL(fstat, folder, &status);
    return excess(status.st_nlink, 2);
}

struct listing {
    task_visitor *visit;
    void *context;
    size_t count;
};

static bool list_task(const char *name, void *context)
{
    struct listing *const listing = context;
    const pid_t id = (pid_t)take_number(&name, 10);
    if (id) {
        listing->count++;
        listing->visit(id, listing->context);
    }
    return true;
}

bool tasks_visit(task_visitor *visit, void *context)
{
    static _Alignas(uintptr_t) char names[16 * KIB];
    const size_t expected = task_count();
    struct listing listing = {visit, context, 0};
    SYSCALL(lseek, folder, 0, SEEK_SET);
    proc_visit_names(folder, (struct buffer){names, sizeof names}, list_task, &listing);
    return listing.count == expected && listing.count == task_count();
}

struct stat_field {
    size_t index;
    size_t value;
};

/* The thread's name comes before the state, and may hold any character. */
static bool read_stat_field(const char *line, void *context)
{
    struct stat_field *const field = context;
    line = strrchr(line, ')');
    for (size_t index = FIELD_STATE; line && index <= field->index; index++)
        line = strchr(line + 1, ' ');
    if (line)
        field->value = take_number(&line, 10);
    return true;
}

/* The value in a line "NAME : VALUE" of this name, or NULL. */
static const char *value_of(const char *line, const char *name)
{
    if (strncmp(line, name, strlen(name)) != 0)
        return NULL;
    line += strlen(name);
    return line + strspn(line, " \t:");
}

struct set_reader {
    const char *name;
    uint64_t signals;
};

static bool read_set(const char *line, void *context)
{
    struct set_reader *const reader = context;
    const char *value = value_of(line, reader->name);
    if (value)
        reader->signals = take_number(&value, 16);
    return !value;
}

static bool set_has(pid_t id, const char *name, int signal)
{
    struct set_reader reader = {.name = name};
    visit_file(id, "status", read_set, &reader);
    return reader.signals & bit((size_t)signal - 1);
}

bool task_has_pending(pid_t id, int signal)
{
    return set_has(id, "SigPnd", signal);
}

/* Older kernels give the workers' flags other meanings, such as running a KVM guest. A worker also
 * blocks every signal, even those that glibc keeps open. */
bool task_runs_program(pid_t id)
{
    struct stat_field flags = {.index = FIELD_FLAGS};
    if (visit_file(id, "stat", read_stat_field, &flags) != 0)
        return SYSCALL(tgkill, process_id(), id, 0) != -ESRCH;
    const bool is_worker =
        flags.value & (FLAG_IO_WORKER | FLAG_USER_WORKER) && set_has(id, "SigBlk", __SIGRTMIN);
    return !is_worker && !(flags.value & FLAG_EXITING);
}

static uintptr_t take_hex(const char **cursor)
{
    *cursor += strncmp(*cursor, " 0x", 3) == 0 ? 3 : 0;
    return take_number(cursor, 16);
}

struct call_reader {
    struct call_sighting *sighting;
    bool is_running;
};

/* The line is "running", or "-1 SP PC" outside a call, or "NUMBER ARGUMENTS... SP PC". */
static bool read_call(const char *line, void *context)
{
    struct call_reader *const reader = context;
    struct call_sighting *const sighting = reader->sighting;
    reader->is_running = line[0] == 'r';
    if (reader->is_running || line[0] == '-')
        return false;
    sighting->call.number = (long)take_number(&line, 10);
    for (size_t i = 0; i < COUNT_OF(sighting->call.arguments); i++)
        sighting->call.arguments[i] = (long)take_hex(&line);
    sighting->sp = take_hex(&line);
    sighting->pc = take_hex(&line);
    return false;
}

bool task_sight_call(pid_t id, struct call_sighting *sighting)
{
    *sighting = (struct call_sighting){0};
    struct call_reader reader = {.sighting = sighting};
    visit_file(id, "syscall", read_call, &reader);
    return reader.is_running || sighting->pc;
}

static bool read_schedule(const char *line, void *context)
{
    struct task_schedule *const schedule = context;
    const char *value = value_of(line, "se.exec_start");
    if (value) {
        schedule->last_ran = milliseconds((int64_t)take_number(&value, 10));
        value += *value == '.';
        schedule->last_ran.ns += (int64_t)take_number(&value, 10);
    }
    value = value_of(line, "nr_voluntary_switches");
    if (value)
        schedule->sleeps = take_number(&value, 10);
    return !value;
}

struct task_schedule task_schedule(pid_t id)
{
    struct task_schedule schedule = {0};
    struct stat_field processor = {.index = FIELD_PROCESSOR};
    if (visit_file(id, "sched", read_schedule, &schedule) != 0 ||
        visit_file(id, "stat", read_stat_field, &processor) != 0)
        return (struct task_schedule){0};
    schedule.processor = processor.value;
    return schedule;
}

struct mapping_search {
    uintptr_t address;
    struct range found;
};

static bool read_mapping(const char *line, void *context)
{
    struct mapping_search *const search = context;
    const struct range range = take_range(&line);
    if (range.end <= search->address || line[1] != 'r')
        return true;
    search->found = range;
    return false;
}

bool tasks_next_readable_mapping(uintptr_t address, struct range *mapping)
{
    struct mapping_search search = {address, {UINTPTR_MAX, UINTPTR_MAX}};
    const int error = visit_file(thread_id(), "maps", read_mapping, &search);
    *mapping = search.found;
    return !error;
}

static struct range skip_untouched(long pagemap, struct range range)
{
    static uint64_t entries[1024];
    const uint64_t present_or_swapped = bit(63) | bit(62);
    const size_t page = vm_page_size();
    while (range.start < range.end) {
        const size_t wanted = min_size(COUNT_OF(entries), range_length(range) / page);
        const long got = SYSCALL(pread64, pagemap, entries, wanted * sizeof *entries,
                                 range.start / page * sizeof *entries);
        if (got <= 0)
            break;
        for (size_t i = 0; i < (size_t)got / sizeof *entries; i++) {
            if (entries[i] & present_or_swapped)
                return range;
            range.start = align_down(range.start, page) + page;
        }
    }
    return range;
}

struct range tasks_skip_untouched(struct range range)
{
    const struct path path = path_of(thread_id(), "pagemap");
    const long pagemap = SYSCALL(openat, folder, path.bytes, O_RDONLY | O_CLOEXEC);
    if (pagemap < 0)
        return range;
    range = skip_untouched(pagemap, range);
    SYSCALL(close, pagemap);
    return range;
}
