#include "run/destination.h"

#include "base/text.h"
#include "run/scratch.h"
#include "support/memory.h"
#include "support/terminal.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* What a process id and the suffix of the library's draft can add to a name. */
enum {
    NAME_MARGIN = 32
};

static bool has_field(const char *pattern, char letter)
{
    for (; (pattern = strchr(pattern, '%')); pattern += 2)
        if (pattern[1] == letter)
            return true;
    return false;
}

static char *without_escapes(const char *pattern, size_t length)
{
    char *const path = allocated(calloc(length + 1, 1));
    for (size_t from = 0, to = 0; from < length; from++) {
        path[to++] = pattern[from];
        from += pattern[from] == '%' && pattern[from + 1] == '%';
    }
    return path;
}

static void add_wildcards(struct text *wildcards, const char *pattern)
{
    for (; *pattern; pattern++) {
        if (*pattern == '%' && *++pattern != '%') {
            text_add(wildcards, *pattern == 'p' ? "+([0-9])" : "*");
        } else {
            text_add_char(wildcards, '\\');
            text_add_char(wildcards, *pattern);
        }
    }
}

/* The matching files by name, each with a string that changes when it is written anew. */
static json_t *list_versions(const struct destination *destination, const char *suffix)
{
    char buffer[4 * NAME_MAX];
    struct text wildcards = text_in(buffer, sizeof buffer);
    add_wildcards(&wildcards, destination->name);
    text_add(&wildcards, suffix);
    json_t *const versions = json_object();
    DIR *const folder = opendir(destination->folder);
    if (!folder)
        return versions;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        struct stat status;
        if (fnmatch(buffer, entry->d_name, FNM_EXTMATCH) == 0 &&
            fstatat(dirfd(folder), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
            S_ISREG(status.st_mode))
            json_object_set_new_nocheck(versions, entry->d_name,
                                        json_sprintf("%lu %ld.%ld", status.st_ino,
                                                     status.st_mtim.tv_sec,
                                                     status.st_mtim.tv_nsec));
    }
    closedir(folder);
    return versions;
}

/* Permission bits do not tell of a read-only or full file system; only writing does. */
static const char *write_problem(const char *folder)
{
    char *const path = formatted("%s/.hotheap-XXXXXX", folder);
    const int descriptor = mkstemp(path);
    const int error = descriptor < 0 || write(descriptor, "", 1) < 0 ? errno : 0;
    if (descriptor >= 0) {
        unlink(path);
        close(descriptor);
    }
    free(path);
    return error ? strerror(error) : NULL;
}

static const char *target_problem(const char *path)
{
    struct stat status;
    if (strlen(basename(path)) > NAME_MAX - NAME_MARGIN)
        return strerror(ENAMETOOLONG);
    if (lstat(path, &status) != 0 || S_ISREG(status.st_mode))
        return NULL;
    if (S_ISDIR(status.st_mode))
        return strerror(EISDIR);
    return S_ISLNK(status.st_mode) ? "it is a symbolic link" : "it is not a regular file";
}

static bool use_pattern(struct destination *destination, const char *pattern)
{
    const char *const name = basename(pattern);
    destination->adds_pid = !has_field(name, 'p');
    destination->name = formatted("%s%s", name, destination->adds_pid ? ".%p" : "");
    destination->shown = without_escapes(pattern, (size_t)(name - pattern));
    destination->folder = realpath(*destination->shown ? destination->shown : ".", NULL);
    const char *problem = destination->folder ? NULL : strerror(errno);
    char *const path = without_escapes(pattern, strlen(pattern));
    if (!problem)
        problem = target_problem(path);
    if (!problem)
        problem = write_problem(destination->folder);
    if (problem)
        say("cannot write the report to %s: %s", path, problem);
    free(path);
    return !problem;
}

static bool use_scratch(struct destination *destination)
{
    const char *const folder = scratch_folder();
    if (!folder)
        return false;
    destination->temporary = true;
    destination->folder = copy_of(folder);
    destination->shown = copy_of("");
    destination->name = copy_of("%p.json");
    return true;
}

bool destination_prepare(struct destination *destination, char pattern[PATH_MAX])
{
    *destination = (struct destination){0};
    if (!(*pattern ? use_pattern(destination, pattern) : use_scratch(destination)) ||
        !destination->folder)
        return false;
    destination->earlier = list_versions(destination, "");

    struct text value = text_in(pattern, PATH_MAX);
    for (const char *next = destination->folder; *next; next++) {
        text_add_char(&value, *next);
        text_add(&value, *next == '%' ? "%" : "");
    }
    text_add_char(&value, '/');
    text_add(&value, destination->name);
    if (value.cut)
        say("cannot write the report in %s: %s", destination->folder, strerror(ENAMETOOLONG));
    return !value.cut;
}

void destination_free(struct destination *destination)
{
    free(destination->folder);
    free(destination->shown);
    free(destination->name);
    json_decref(destination->earlier);
}

json_t *destination_new_files(const struct destination *destination)
{
    json_t *const versions = list_versions(destination, "");
    json_t *const names = json_array();
    for (void *entry = json_object_iter(versions); entry;
         entry = json_object_iter_next(versions, entry)) {
        const char *const name = json_object_iter_key(entry);
        if (!json_equal(json_object_iter_value(entry), json_object_get(destination->earlier, name)))
            json_array_append_new(names, json_string_nocheck(name));
    }
    json_decref(versions);
    return names;
}

void destination_remove_draft(const struct destination *destination, pid_t writer)
{
    char *const suffix = formatted(".%d.tmp", writer);
    json_t *const drafts = list_versions(destination, suffix);
    for (void *entry = json_object_iter(drafts); entry;
         entry = json_object_iter_next(drafts, entry)) {
        char *const path = formatted("%s/%s", destination->folder, json_object_iter_key(entry));
        unlink(path);
        free(path);
    }
    json_decref(drafts);
    free(suffix);
}
