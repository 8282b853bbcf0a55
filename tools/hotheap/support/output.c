#include "support/output.h"

#include "base/macros.h"
#include "support/memory.h"
#include "support/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool is_an_input(const struct stat *target, char *const *inputs)
{
    for (; *inputs; inputs++) {
        struct stat input;
        const int failed =
            strcmp(*inputs, "-") == 0 ? fstat(STDIN_FILENO, &input) : stat(*inputs, &input);
        if (!failed && same_file(target, &input))
            return true;
    }
    return false;
}

static bool is_standard_output(const struct stat *target)
{
    struct stat status;
    return fstat(STDOUT_FILENO, &status) == 0 && same_file(target, &status);
}

static bool fail(const struct output *output, const char *cause)
{
    say("cannot write to %s: %s", output->path ? output->path : "standard output", cause);
    return false;
}

/* Of the symbolic links, only the kernel's own are followed. */
static bool names_a_descriptor(const char *path)
{
    static const char *const patterns[] = {"/dev/stdout", "/dev/stderr", "/dev/fd/*",
                                           "/proc/self/fd/*"};
    for (size_t i = 0; i < COUNT_OF(patterns); i++)
        if (fnmatch(patterns[i], path, FNM_PATHNAME) == 0)
            return true;
    return false;
}

static bool open_special_file(struct output *output)
{
    const int no_link = names_a_descriptor(output->path) ? 0 : O_NOFOLLOW;
    const int descriptor = open(output->path, O_WRONLY | O_CLOEXEC | O_NOCTTY | no_link);
    if (descriptor < 0)
        return fail(output, errno == ELOOP ? "it is a symbolic link" : strerror(errno));
    output->stream = allocated(fdopen(descriptor, "w"));
    return true;
}

bool output_open(struct output *output, const char *path, char *const *inputs)
{
    /* So that a closed pipe or a size limit is an error with a message, like a full disk. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    *output = (struct output){.stream = stdout};
    if (!path || strcmp(path, "-") == 0)
        return true;
    output->path = path;
    struct stat status;
    if (stat(path, &status) == 0) {
        if (S_ISREG(status.st_mode) && is_an_input(&status, inputs))
            return fail(output, "it is also an input");
        if (is_standard_output(&status))
            return true;
        if (!S_ISREG(status.st_mode))
            return open_special_file(output);
    }
    if (lstat(path, &status) == 0 && S_ISLNK(status.st_mode))
        return fail(output, "it is a symbolic link");
    output->stream = allocated(open_memstream(&output->buffer, &output->length));
    output->replaces = true;
    return true;
}

/* Closes the descriptor. Returns 0 or an errno value. */
static int fill(int descriptor, const char *bytes, size_t length)
{
    FILE *const file = allocated(fdopen(descriptor, "w"));
    const int error = fwrite(bytes, 1, length, file) == length ? 0 : errno;
    return fclose(file) != 0 && !error ? errno : error;
}

static int replace_file(const struct output *output)
{
    const int folder_length = (int)(basename(output->path) - output->path);
    char *const draft = formatted("%.*s.hotheap-XXXXXX", folder_length, output->path);
    const int descriptor = mkstemp(draft);
    int error = descriptor < 0 ? errno : fill(descriptor, output->buffer, output->length);
    if (!error && rename(draft, output->path) != 0)
        error = errno;
    if (error && descriptor >= 0)
        unlink(draft);
    free(draft);
    return error;
}

/* An interruption waits until the draft is renamed or removed. */
static int replace_file_undisturbed(const struct output *output)
{
    sigset_t all, before;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    const int error = replace_file(output);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return error;
}

bool output_close(struct output *output, bool complete)
{
    int error = fflush(output->stream) != 0 || ferror(output->stream) ? (errno ? errno : EIO) : 0;
    if (output->stream != stdout && fclose(output->stream) != 0 && !error)
        error = errno;
    if (output->replaces && complete && !error)
        error = replace_file_undisturbed(output);
    free(output->buffer);
    return !error || fail(output, strerror(error));
}
