#include "doctor/trial.h"

#include "base/macros.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    PATIENCE_SECONDS = 30
};

/* Shared with the trial's process. */
static struct record {
    struct finding finding;
    char call[64];
    bool has_ended;
} * record;

#define WRITE(buffer, ...) snprintf(buffer, sizeof(buffer), __VA_ARGS__)

static void suggest_allowing_call(void)
{
    WRITE(record->finding.remedy,
          "allow %.*s in the container's seccomp profile or the service's SystemCallFilter",
          (int)strcspn(record->call, "("), record->call);
}

static void explain_death(int status)
{
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGSYS) {
        WRITE(record->finding.detail, "a seccomp filter kills the process for %s", record->call);
        suggest_allowing_call();
    } else {
        WRITE(record->finding.detail, "the trial ended at %s: %s", record->call,
              WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "no result");
    }
}

struct finding trial_run(void (*trial)(void))
{
    record = mmap(NULL, sizeof *record, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    signal(SIGCHLD, SIG_DFL);
    fflush(stdout);
    const pid_t child = record == MAP_FAILED ? -1 : fork();
    if (child == 0) {
        about_to_call("its first calls");
        setrlimit(RLIMIT_CORE, &(struct rlimit){0});
        alarm(PATIENCE_SECONDS);
        trial();
        _exit(EXIT_FAILURE);
    }

    struct finding finding = {0};
    int status;
    if (child < 0 || waitpid(child, &status, 0) < 0) {
        WRITE(finding.detail, "not tried: cannot start a process: %s", strerror(errno));
    } else {
        if (!record->has_ended)
            explain_death(status);
        finding = record->finding;
    }
    if (record != MAP_FAILED)
        munmap(record, sizeof *record);
    return finding;
}

__attribute__((format(printf, 1, 0))) static _Noreturn void conclude(const char *format,
                                                                     va_list arguments)
{
    vsnprintf(record->finding.detail, sizeof record->finding.detail, format, arguments);
    record->has_ended = true;
    _exit(EXIT_SUCCESS);
}

void it_works(const char *format, ...)
{
    record->finding.works = true;
    va_list arguments;
    va_start(arguments, format);
    conclude(format, arguments);
}

void it_fails(const char *remedy, const char *format, ...)
{
    if (remedy)
        WRITE(record->finding.remedy, "%s", remedy);
    va_list arguments;
    va_start(arguments, format);
    conclude(format, arguments);
}

void about_to_call(const char *name)
{
    WRITE(record->call, "%s", name);
}

long checked(long result, const char *needs)
{
    if (result >= 0)
        return result;
    const int error = errno;
    if (needs && (error == EINVAL || error == ENOSYS))
        WRITE(record->finding.remedy, "it needs %s", needs);
    else if (error == EPERM || error == EACCES || error == ENOSYS)
        suggest_allowing_call();
    it_fails(NULL, "%s failed: %s", record->call, strerror(error));
}

char *trial_memory(void)
{
    const int flags = MAP_PRIVATE | MAP_ANONYMOUS;
    const long room =
        ATTEMPT("mmap", (long)mmap(NULL, 3 * TRIAL_BYTES, PROT_NONE, flags, -1, 0), NULL);
    char *const memory = (char *)align_up((uintptr_t)room + 1, TRIAL_BYTES);
    /* A page that is written while the mapping is small keeps the rest from being huge. */
    ATTEMPT("mprotect", mprotect(memory, 1, PROT_READ | PROT_WRITE), NULL);
    *(volatile char *)memory = 1;
    ATTEMPT("mprotect", mprotect(memory, TRIAL_BYTES, PROT_READ | PROT_WRITE), NULL);
    for (size_t at = 0; at < TRIAL_BYTES; at += KIB)
        memory[at] = (char)(1 + at / KIB);
    return memory;
}

void require_proc(const char *path)
{
    about_to_call("openat");
    if (open(path, O_RDONLY | O_CLOEXEC) < 0)
        it_fails("mount -t proc proc /proc", "cannot read %s: %s", path, strerror(errno));
}

size_t usage_of(const char *memory, const char *field)
{
    static const char path[] = "/proc/self/smaps";
    require_proc(path);
    FILE *const file = fopen(path, "re");
    char line[8 * KIB];
    for (bool has_come = false; file && fgets(line, sizeof line, file);) {
        if (has_come && strncmp(line, field, strlen(field)) == 0)
            return strtoul(line + strlen(field), NULL, 10) * KIB;
        has_come |= strtoul(line, NULL, 16) == (uintptr_t)memory;
    }
    it_fails("it needs a real Linux kernel, not an emulation", "%s has no field %s", path, field);
}

void require_library(const char *name, const char *remedy)
{
    about_to_call("openat");
    if (!dlopen(name, RTLD_NOW))
        it_fails(remedy, "%s", dlerror());
}
