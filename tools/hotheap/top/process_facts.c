#include "top/process_facts.h"

#include "policy/locality.h"
#include "policy/schedule.h"
#include "support/memory.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *find_line(int folder, const char *path, const char *text, bool is_anywhere)
{
    const int descriptor = openat(folder, path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return NULL;
    FILE *const file = allocated(fdopen(descriptor, "r"));
    char *line = NULL;
    char *rest = NULL;
    for (size_t size = 0; !rest && getline(&line, &size, file) > 0;) {
        const char *found = strstr(line, text);
        if (found == line || (found && is_anywhere)) {
            found += strlen(text);
            found += strspn(found, " \t");
            rest = formatted("%.*s", (int)strcspn(found, "\n"), found);
        }
    }
    free(line);
    fclose(file);
    errno = 0;
    return rest;
}

char *proc_field(int folder, const char *path, const char *name)
{
    return find_line(folder, path, name, false);
}

long proc_number(int folder, const char *path, const char *name)
{
    char *const field = proc_field(folder, path, name);
    long number = -1;
    for (char *at = field; at && isdigit((unsigned char)*at); at += strspn(at, " \t"))
        number = strtol(at, &at, 10);
    free(field);
    return number;
}

bool find_entry(int folder, const char *path, entry_visitor *visit, void *context)
{
    const int descriptor = openat(folder, path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    DIR *const entries = allocated(fdopendir(descriptor));
    bool is_found = false;
    for (const struct dirent *entry; !is_found && (entry = readdir(entries));) {
        char *const inner = formatted("%s/%s", path, entry->d_name);
        is_found = isdigit((unsigned char)entry->d_name[0]) && visit(inner, context);
        free(inner);
    }
    closedir(entries);
    return is_found;
}

static char *status_field(int folder, const char *task, const char *name)
{
    char *const path = formatted("%s/status", task);
    char *const field = proc_field(folder, path, name);
    free(path);
    return field;
}

bool has_our_name(int folder, const char *path)
{
    char *const name = status_field(folder, path, "Name:");
    const bool is_ours = name && strcmp(name, "hotheap") == 0;
    free(name);
    return is_ours;
}

/* The main thread may have exited, and then shows no memory; so another speaks for the process. */
struct speaker {
    int folder;
    char state;
    char maps[64];
};

static bool take_if_alive(const char *task, void *context)
{
    struct speaker *const speaker = context;
    char *const state = status_field(speaker->folder, task, "State:");
    const bool is_alive = state && !strchr("ZX", *state);
    if (is_alive) {
        speaker->state = *state;
        snprintf(speaker->maps, sizeof speaker->maps, "%s/maps", task);
    }
    free(state);
    return is_alive;
}

static struct speaker speaker_of(int folder)
{
    struct speaker speaker = {.folder = folder};
    find_entry(folder, "task", take_if_alive, &speaker);
    return speaker;
}

/* Sets errno as proc_field does. */
static bool has_library(const struct speaker *speaker)
{
    char *const rest = find_line(speaker->folder, speaker->maps, "/libhotheap", true);
    free(rest);
    return rest != NULL;
}

bool may_get_thread(int folder)
{
    const struct speaker speaker = speaker_of(folder);
    return speaker.state && has_library(&speaker);
}

bool is_stopped(int folder)
{
    return tolower(speaker_of(folder).state) == 't';
}

static bool is_our_thread(const char *task, void *folder)
{
    return has_our_name(*(int *)folder, task);
}

static char *cause_without_library(int folder)
{
    char *const children = formatted("task/%ld/children", proc_number(folder, "status", "Tgid:"));
    const long child = has_our_name(folder, ".") ? proc_number(folder, children, "") : -1;
    free(children);
    if (child > 0)
        return formatted("is the hotheap command itself; its program is process %ld", child);
    return copy_of("does not run under hotheap: start it with 'hotheap run', preload "
                   "libhotheap-preload.so or link libhotheap.so");
}

static char *cause_of_refusal(int folder)
{
    if (proc_number(folder, "status", "Uid:") != geteuid())
        return copy_of("belongs to another user: only its owner, or root with CAP_SYS_PTRACE, "
                       "may read it");
    return copy_of("is closed to its owner, as after a change of user or PR_SET_DUMPABLE: only "
                   "root with CAP_SYS_PTRACE may read it");
}

char *cause_of_silence(int folder)
{
    const struct speaker speaker = speaker_of(folder);
    if (!speaker.state)
        return copy_of("has ended");
    if (!has_library(&speaker))
        return errno == EACCES || errno == EPERM ? cause_of_refusal(folder)
                                                 : cause_without_library(folder);
    if (is_stopped(folder))
        return copy_of("is stopped, so it cannot answer");
    if (find_entry(folder, "task", is_our_thread, &folder))
        return copy_of("takes no requests: hotheap's thread could not make a file in memory, in "
                       "/dev/shm or in /tmp");
    return formatted("has no hotheap thread to answer: its heap is too small (the thread starts at "
                     "%zu MiB from malloc or %zu MiB of managed heap, or at once with the options "
                     "report and report_interval), or the threads that allocated have exited%s",
                     WATCHED_HEAP_BYTES / MIB, CACHE_SIZED_HEAP / MIB,
                     proc_number(folder, "status", "Seccomp:") > 0
                         ? ", or it has installed a seccomp filter"
                         : "");
}
