#include "os/proc.h"

#include "base/text.h"
#include "os/arch.h"
#include "os/vm.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>

/* Paths go through thread-self, because /proc/self shows no memory once the main thread is gone. */

/* Longer than any line, which may end in a path. */
static char background_bytes[16 * KIB];
static const struct buffer background_buffer = {background_bytes, sizeof background_bytes};

static int read_lines(long descriptor, struct buffer buffer, line_visitor *visit, void *context)
{
    for (size_t kept = 0;;) {
        const long got = SYSCALL(read, descriptor, buffer.bytes + kept, buffer.size - kept);
        if (got == -EINTR)
            continue;
        if (got <= 0)
            return (int)-got;
        char *line = buffer.bytes;
        const char *const end = buffer.bytes + kept + got;
        for (char *stop; (stop = memchr(line, '\n', (size_t)(end - line))); line = stop + 1) {
            *stop = '\0';
            if (!visit(line, context))
                return 0;
        }
        kept = (size_t)(end - line);
        if (kept == buffer.size)
            return ENAMETOOLONG;
        memmove(buffer.bytes, line, kept);
    }
}

int proc_visit_lines(int folder, const char *path, struct buffer buffer, line_visitor *visit,
                     void *context)
{
    const long descriptor = SYSCALL(openat, folder, path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return (int)-descriptor;
    const int error = read_lines(descriptor, buffer, visit, context);
    SYSCALL(close, descriptor);
    return error;
}

static int visit_lines(const char *path, struct buffer buffer, line_visitor *visit, void *context)
{
    return proc_visit_lines(AT_FDCWD, path, buffer, visit, context);
}

int proc_visit_names(int folder, struct buffer buffer, line_visitor *visit, void *context)
{
    long length;
    while ((length = SYSCALL(getdents64, folder, buffer.bytes, buffer.size)) > 0) {
        for (long at = 0; at < length;) {
            const struct dirent64 *const entry = (const struct dirent64 *)&buffer.bytes[at];
            if (!visit(entry->d_name, context))
                return 0;
            at += entry->d_reclen;
        }
    }
    return (int)-length;
}

struct task_path proc_task_path(pid_t thread, const char *file)
{
    struct task_path path;
    struct text text = text_in(path.bytes, sizeof path.bytes);
    text_add(&text, "/proc/self/task/");
    text_add_decimal(&text, (uint64_t)thread);
    text_add_char(&text, '/');
    text_add(&text, file);
    return path;
}

int proc_open_task_folder(pid_t thread, const char *name)
{
    const struct task_path path = proc_task_path(thread, name);
    return (int)SYSCALL(openat, AT_FDCWD, path.bytes, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

static unsigned digit_value(char character)
{
    if (character >= '0' && character <= '9')
        return (unsigned)(character - '0');
    return character >= 'a' && character <= 'f' ? (unsigned)(character - 'a') + 10 : 16;
}

size_t take_number(const char **cursor, unsigned base)
{
    size_t value = 0;
    for (*cursor += strspn(*cursor, " -"); digit_value(**cursor) < base; ++*cursor)
        value = value * base + digit_value(**cursor);
    return value;
}

struct range take_range(const char **cursor)
{
    const uintptr_t start = take_number(cursor, 16);
    return (struct range){start, take_number(cursor, 16)};
}

static bool read_resident(const char *line, void *bytes)
{
    take_number(&line, 10);
    *(size_t *)bytes = take_number(&line, 10) * vm_page_size();
    return false;
}

int proc_resident_bytes(size_t *bytes)
{
    char line[160];
    return visit_lines("/proc/thread-self/statm", (struct buffer){line, sizeof line}, read_resident,
                       bytes);
}

static bool read_number(const char *line, void *number)
{
    *(size_t *)number = take_number(&line, 10);
    return false;
}

static bool count_line(const char *line, void *count)
{
    (void)line;
    ++*(size_t *)count;
    return true;
}

int proc_read_number(const char *path, size_t *number)
{
    return visit_lines(path, background_buffer, read_number, number);
}

size_t proc_mapping_limit(void)
{
    size_t limit = 65530; /* the kernel's default, for a /proc that hides its sys folder */
    proc_read_number("/proc/sys/vm/max_map_count", &limit);
    return limit;
}

int proc_spare_mappings(size_t *count)
{
    size_t used = 0;
    const int error = visit_lines("/proc/thread-self/maps", background_buffer, count_line, &used);
    *count = excess(proc_mapping_limit(), used);
    return error;
}

struct smaps_reader {
    mapping_visitor *visit;
    void *context;
    struct range mapping;
    struct page_usage usage;
};

static void add_field(const char *line, const char *name, size_t *bytes)
{
    if (line[0] != name[0] || strncmp(line, name, strlen(name)) != 0)
        return;
    line += strlen(name);
    *bytes += take_number(&line, 10) * KIB;
}

/* A mapping's entry runs from its addresses, in lower-case hex, to its VmFlags. */
static bool read_smaps_line(const char *line, void *context)
{
    struct smaps_reader *const reader = context;
    if (digit_value(line[0]) < 16) {
        reader->mapping = take_range(&line);
        reader->usage = (struct page_usage){0};
        return true;
    }
    add_field(line, "Rss:", &reader->usage.resident);
    add_field(line, "Swap:", &reader->usage.swapped);
    add_field(line, "Referenced:", &reader->usage.referenced);
    add_field(line, "Shared_Clean:", &reader->usage.shared);
    add_field(line, "Shared_Dirty:", &reader->usage.shared);
    add_field(line, "AnonHugePages:", &reader->usage.huge);
    return line[0] != 'V' || reader->visit(reader->mapping, &reader->usage, reader->context);
}

int proc_visit_mappings(mapping_visitor *visit, void *context)
{
    return proc_visit_mappings_with(background_buffer, visit, context);
}

int proc_visit_mappings_with(struct buffer buffer, mapping_visitor *visit, void *context)
{
    struct smaps_reader reader = {.visit = visit, .context = context};
    return visit_lines("/proc/thread-self/smaps", buffer, read_smaps_line, &reader);
}
