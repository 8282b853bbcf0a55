#include "os/kernel_pointers.h"

#include "os/arch.h"
#include "os/proc.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

struct search {
    word_visitor *visit;
    void *context;
    const char *label; /* comes before each word, which is in hex */
    int links;         /* the folders fd and fdinfo */
    int details;
    int error;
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

static int search_file(int folder, const char *path, const char *label, struct search *search)
{
    static char bytes[4 * KIB];
    search->label = label;
    return proc_visit_lines(folder, path, (struct buffer){bytes, sizeof bytes}, read_word, search);
}

static bool search_descriptor(const char *name, void *context)
{
    struct search *const search = context;
    char target[32] = {0};
    SYSCALL(readlinkat, search->links, name, target, sizeof target - 1);
    if (strcmp(target, "anon_inode:[eventpoll]") == 0)
        search->error = search_file(search->details, name, "data:", search);
    else if (strcmp(target, "anon_inode:[userfaultfd]") == 0)
        search->error = ENOTSUP;
    return !search->error;
}

static int search_descriptors(struct search *search)
{
    static _Alignas(uintptr_t) char names[16 * KIB];
    const int error = proc_visit_names(search->links, (struct buffer){names, sizeof names},
                                       search_descriptor, search);
    return error ? error : search->error;
}

int kernel_pointers_visit(pid_t thread, word_visitor *visit, void *context)
{
    struct search search = {.visit = visit, .context = context};
    /* "signal: NUMBER/VALUE". Some kernels are built without this file. */
    const int timers_error = search_file(AT_FDCWD, "/proc/self/timers", "/", &search);
    if (timers_error && timers_error != ENOENT)
        return timers_error;

    search.links = proc_open_task_folder(thread, "fd");
    search.details = search.links < 0 ? search.links : proc_open_task_folder(thread, "fdinfo");
    const int error = search.details < 0 ? -search.details : search_descriptors(&search);
    SYSCALL(close, search.links);
    SYSCALL(close, search.details);
    return error;
}
