#include "os/survey.h"

#include "os/arch.h"
#include "os/call_memory.h"
#include "os/dispatch.h"
#include "os/fragile_calls.h"
#include "os/guard.h"
#include "os/proc.h"
#include "os/tasks.h"
#include "os/thread.h"
#include "os/thread_memory.h"
#include "os/tripwires.h"
#include "os/vm.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/resource.h>

static char line_bytes[8 * KIB];

static int visit_lines(const char *path, line_visitor *visit, void *context)
{
    return proc_visit_lines(AT_FDCWD, path, (struct buffer){line_bytes, sizeof line_bytes}, visit,
                            context);
}

/* Through these the kernel follows pointers that the guard never sees, or makes one thread wait for
 * another where no signal can reach it. */
static bool is_asynchronous(const char *name)
{
    static const char *const prefixes[] = {
        "anon_inode:[io_uring]",
        "anon_inode:[userfaultfd]",
        "/[aio]",
        "/dev/fuse",
        "/dev/kvm",
        "/dev/vhost",
        "/dev/infiniband/",
        "/dev/sg",
        "/dev/bsg/",
    };
    for (size_t i = 0; i < COUNT_OF(prefixes); i++)
        if (strncmp(name, prefixes[i], strlen(prefixes[i])) == 0)
            return true;
    return false;
}

struct link_search {
    int folder;
    bool found_asynchronous;
};

static bool read_link(const char *name, void *context)
{
    struct link_search *const search = context;
    char target[32] = {0};
    SYSCALL(readlinkat, search->folder, name, target, sizeof target - 1);
    search->found_asynchronous = is_asynchronous(target);
    return !search->found_asynchronous;
}

static void find_program_thread(pid_t id, void *found)
{
    if (!*(pid_t *)found && !thread_is_quiet(id) && task_runs_program(id))
        *(pid_t *)found = id;
}

/* Ours has a table of its own, and a main thread that has exited has none. */
static struct obstacle survey_descriptors(void)
{
    static _Alignas(uintptr_t) char names[8 * KIB];
    pid_t thread = 0;
    tasks_visit(find_program_thread, &thread);
    struct link_search search = {.folder = proc_open_task_folder(thread, "fd")};
    if (search.folder < 0)
        return (struct obstacle){OBSTACLE_PASSING, 0};
    proc_visit_names(search.folder, (struct buffer){names, sizeof names}, read_link, &search);
    SYSCALL(close, search.folder);
    return (struct obstacle){search.found_asynchronous ? OBSTACLE_ASYNC_IO : OBSTACLE_NONE, 0};
}

struct maps_reader {
    uintptr_t plain_end; /* of the latest mapping that is private, readable and writable */
    size_t count;
    bool found_asynchronous;
};

static bool read_mapping(const char *line, void *context)
{
    struct maps_reader *const reader = context;
    const struct range range = take_range(&line);
    const char *const name = strstr(line, "  ");
    reader->found_asynchronous |= name && is_asynchronous(name + strspn(name, " "));
    reader->count++;
    if (strncmp(line, " rw-p", strlen(" rw-p")) == 0) {
        if (range.start != reader->plain_end)
            tripwires_spare_around((struct range){reader->plain_end, range.start});
        reader->plain_end = range.end;
    }
    return true;
}

static struct obstacle survey_mappings(void)
{
    struct maps_reader reader = {0};
    const int error = visit_lines("/proc/thread-self/maps", read_mapping, &reader);
    tripwires_spare_around((struct range){reader.plain_end, (uintptr_t)1 << 63});
    if (error)
        return (struct obstacle){OBSTACLE_SYSTEM, error};
    if (reader.found_asynchronous)
        return (struct obstacle){OBSTACLE_ASYNC_IO, 0};
    const bool is_short =
        reader.count + 2 * (size_t)TRIPWIRE_LIMIT + MAPPINGS_LEFT_FREE > proc_mapping_limit();
    return (struct obstacle){is_short ? OBSTACLE_MAPPINGS : OBSTACLE_NONE, 0};
}

/* Under a limit on data, the program could use up the room that a protected page has left. */
static int system_error(void)
{
    struct rlimit data = {0};
    SYSCALL(prlimit64, 0, RLIMIT_DATA, NULL, &data);
    if (guard_is_forbidden() || has_shadow_stack() || data.rlim_cur != RLIM_INFINITY)
        return ENOTSUP;
    size_t unused;
    const int error = proc_read_number("/proc/thread-self/syscall", &unused);
    return error ? error : dispatch_check_support();
}

static void sight_thread(pid_t id, void *context)
{
    struct obstacle *const obstacle = context;
    struct call_sighting sighting;
    if (!thread_is_quiet(id) && task_sight_call(id, &sighting) && sighting.pc &&
        (!spare_call(&sighting.call) || sighted_call_is_fragile(&sighting.call)))
        obstacle->kind = OBSTACLE_PASSING;
}

/* The calls come last, since they change soonest. */
struct obstacle survey_running(void)
{
    const int error = system_error();
    if (error)
        return (struct obstacle){OBSTACLE_SYSTEM, error};
    struct obstacle obstacle = survey_mappings();
    if (!obstacle.kind)
        obstacle = survey_descriptors();
    if (!obstacle.kind)
        tasks_visit(sight_thread, &obstacle);
    return obstacle;
}

struct absentees {
    const struct stopped_thread *present;
    bool found;
};

/* A thread that is exiting still has its robust mutexes to release, until it has no memory. */
static void check_presence(pid_t id, void *context)
{
    struct absentees *const absentees = context;
    for (const struct stopped_thread *thread = absentees->present; thread; thread = thread->next)
        if (thread->id == id)
            return;
    size_t pages = 0;
    const struct task_path sizes = proc_task_path(id, "statm");
    const int error = thread_is_quiet(id) ? 0 : proc_read_number(sizes.bytes, &pages);
    absentees->found |= pages > 0 || (error && error != ENOENT && error != ESRCH);
}

struct obstacle survey_stopped(const struct stopped_thread *threads)
{
    struct absentees absentees = {threads, false};
    bool is_sure = tasks_visit(check_presence, &absentees) && !absentees.found;
    for (const struct stopped_thread *thread = threads; thread && is_sure; thread = thread->next)
        is_sure = spare_thread(thread);
    return is_sure ? survey_mappings() : (struct obstacle){OBSTACLE_PASSING, 0};
}

static bool read_tracer(const char *line, void *is_untraced)
{
    *(bool *)is_untraced = strcmp(line, "TracerPid:\t0") == 0;
    return !*(bool *)is_untraced;
}

bool process_is_traced(void)
{
    bool is_untraced = false;
    visit_lines("/proc/self/status", read_tracer, &is_untraced);
    return !is_untraced;
}
