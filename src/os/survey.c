#include "os/survey.h"

#include "base/text.h"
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

#include <dirent.h>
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

static const char *task_path(pid_t id, const char *file)
{
    static char bytes[64];
    struct text path = text_in(bytes, sizeof bytes);
    text_add(&path, "/proc/self/task/");
    text_add_decimal(&path, (uint64_t)id);
    text_add(&path, file);
    return bytes;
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

static bool is_asynchronous_link(long folder, const char *name)
{
    char target[32] = {0};
    SYSCALL(readlinkat, folder, name, target, sizeof target - 1);
    return is_asynchronous(target);
}

static void find_program_thread(pid_t id, void *found)
{
    if (!*(pid_t *)found && !thread_is_quiet(id) && task_runs_program(id))
        *(pid_t *)found = id;
}

/* Ours has a table of its own, and a main thread that has exited has none. */
static struct obstacle survey_descriptors(void)
{
    static _Alignas(struct dirent64) char entries[8 * KIB];
    pid_t thread = 0;
    tasks_visit(find_program_thread, &thread);
    const long folder =
        SYSCALL(openat, AT_FDCWD, task_path(thread, "/fd"), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return (struct obstacle){OBSTACLE_PASSING, 0};
    bool found = false;
    for (long length;
         !found && (length = SYSCALL(getdents64, folder, entries, sizeof entries)) > 0;)
        for (long at = 0; at < length; at += ((struct dirent64 *)&entries[at])->d_reclen)
            found |= is_asynchronous_link(folder, ((struct dirent64 *)&entries[at])->d_name);
    SYSCALL(close, folder);
    return (struct obstacle){found ? OBSTACLE_ASYNC_IO : OBSTACLE_NONE, 0};
}

struct maps_reader {
    uintptr_t plain_end; /* of the latest mapping that is private, readable and writable */
    size_t count;
    bool found_asynchronous;
};

static bool read_mapping(const char *line, void *context)
{
    struct maps_reader *const reader = context;
    const uintptr_t start = take_number(&line, 16);
    const uintptr_t end = take_number(&line, 16);
    const char *const name = strstr(line, "  ");
    reader->found_asynchronous |= name && is_asynchronous(name + strspn(name, " "));
    reader->count++;
    if (strncmp(line, " rw-p", strlen(" rw-p")) == 0) {
        if (start != reader->plain_end)
            tripwires_spare_around((struct range){reader->plain_end, start});
        reader->plain_end = end;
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
    if (!thread_is_quiet(id))
        proc_read_number(task_path(id, "/statm"), &pages);
    absentees->found |= pages > 0;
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
