#include "os/kernel_pointers.h"

#include "base/text.h"
#include "os/arch.h"
#include "os/proc.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>

struct search {
    word_visitor *visit;
    void *context;
    const char *label; /* comes before each word, which is in hex */
};

static bool read_word(const char *line, void *context)
{
    const struct search *const search = context;
    const char *word = strstr(line, search->label);
    if (word) {
        word += strlen(search->label);
        search->visit(take_number(&word, 16), search->context);
    }
    return true;
}

static int search_file(long folder, const char *path, const char *label, struct search *search)
{
    static char bytes[4 * KIB];
    search->label = label;
    return proc_visit_lines((int)folder, path, (struct buffer){bytes, sizeof bytes}, read_word,
                            search);
}

static long open_folder(pid_t thread, const char *name)
{
    char buffer[64];
    struct text path = text_in(buffer, sizeof buffer);
    text_add(&path, "/proc/self/task/");
    text_add_decimal(&path, (uint64_t)thread);
    text_add(&path, name);
    return SYSCALL(openat, AT_FDCWD, buffer, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

static int search_descriptor(long links, long details, const char *name, struct search *search)
{
    char target[32] = {0};
    SYSCALL(readlinkat, links, name, target, sizeof target - 1);
    if (strcmp(target, "anon_inode:[eventpoll]") == 0)
        return search_file(details, name, "data:", search);
    return strcmp(target, "anon_inode:[userfaultfd]") == 0 ? ENOTSUP : 0;
}

static int search_descriptors(long links, long details, struct search *search)
{
    static _Alignas(struct dirent64) char entries[16 * KIB];
    long length;
    while ((length = SYSCALL(getdents64, links, entries, sizeof entries)) > 0) {
        for (long at = 0; at < length; at += ((struct dirent64 *)&entries[at])->d_reclen) {
            const char *const name = ((struct dirent64 *)&entries[at])->d_name;
            const int error = search_descriptor(links, details, name, search);
            if (error)
                return error;
        }
    }
    return (int)-length;
}

int kernel_pointers_visit(pid_t thread, word_visitor *visit, void *context)
{
    struct search search = {.visit = visit, .context = context};
    /* "signal: NUMBER/VALUE". Some kernels are built without this file. */
    search_file(AT_FDCWD, "/proc/self/timers", "/", &search);

    const long links = open_folder(thread, "/fd");
    const long details = links < 0 ? links : open_folder(thread, "/fdinfo");
    const int error = details < 0 ? (int)-details : search_descriptors(links, details, &search);
    SYSCALL(close, links);
    SYSCALL(close, details);
    return error;
}
