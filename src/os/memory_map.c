#include "os/memory_map.h"

#include "base/bits.h"
#include "os/arch.h"
#include "os/proc.h"
#include "os/process.h"
#include "os/vm.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/uio.h>

enum {
    PAGES_PER_QUERY = 1024
};

struct map_reader {
    memory_map_visitor *visit;
    void *context;
    struct mapping mapping;
    int error;
};

static bool is_above_zero(const char *line, const char *name)
{
    if (line[0] != name[0] || strncmp(line, name, strlen(name)) != 0)
        return false;
    line += strlen(name);
    return take_number(&line, 10) > 0;
}

static void read_flags(const char *line, struct mapping *mapping)
{
    /* With no spare huge page for a copy, the first write takes the page away from the child. */
    const bool is_private_huge = !mapping->is_shared && strstr(line, " ht");
    mapping->is_unforked = strstr(line, " dc") || strstr(line, " wf") || is_private_huge;
    mapping->is_device = strstr(line, " io") || strstr(line, " pf");
    mapping->has_userfault_handler =
        strstr(line, " um") || strstr(line, " uw") || strstr(line, " ui");
}

static void read_detail(const char *line, struct mapping *mapping)
{
    mapping->has_swapped_pages |= is_above_zero(line, "Swap:");
    mapping->has_private_pages |= mapping->has_swapped_pages || is_above_zero(line, "Anonymous:") ||
                                  is_above_zero(line, "Shared_Hugetlb:") ||
                                  is_above_zero(line, "Private_Hugetlb:");
    mapping->has_protection_key |= is_above_zero(line, "ProtectionKey:");
    if (strncmp(line, "VmFlags:", strlen("VmFlags:")) == 0)
        read_flags(line, mapping);
}

/* The page of the legacy system calls is listed, but is no mapping. */
static void finish_mapping(struct map_reader *reader)
{
    if ((intptr_t)reader->mapping.range.end > 0 && !reader->error)
        reader->error = reader->visit(&reader->mapping, reader->context);
}

static bool names_file(const char *line)
{
    static const char *const in_memory[] = {"/dev/zero", "/dev/shm/", "/memfd:", "/SYSV",
                                            "/anon_hugepage"};
    const char *const path = strchr(line, '/');
    for (size_t i = 0; path && i < COUNT_OF(in_memory); i++)
        if (strncmp(path, in_memory[i], strlen(in_memory[i])) == 0)
            return false;
    return path != NULL;
}

/* A mapping starts with "START-END rwxp"; each line of detail starts with a capital. */
static bool read_line(const char *line, void *context)
{
    struct map_reader *const reader = context;
    if (line[0] >= 'A' && line[0] <= 'Z') {
        read_detail(line, &reader->mapping);
        return true;
    }
    finish_mapping(reader);
    const struct range range = take_range(&line);
    reader->mapping = (struct mapping){
        .range = range,
        .is_readable = line[1] == 'r',
        .is_writable = line[2] == 'w',
        .is_executable = line[3] == 'x',
        .is_shared = line[4] == 's',
        .has_file = names_file(line),
    };
    return !reader->error;
}

int memory_map_visit(enum map_detail detail, memory_map_visitor *visit, void *context)
{
    static char bytes[20 * KIB]; /* a line may end in a path, with its newlines escaped */
    struct map_reader reader = {.visit = visit, .context = context};
    const int error = proc_visit_lines(
        AT_FDCWD, detail == MAP_IN_DETAIL ? "/proc/thread-self/smaps" : "/proc/thread-self/maps",
        (struct buffer){bytes, sizeof bytes}, read_line, &reader);
    finish_mapping(&reader);
    return error ? error : reader.error;
}

static long page_table = -1;
static long program_page_table = -1;
static long seccomp_mode;

void page_table_open(void)
{
    page_table = SYSCALL(openat, AT_FDCWD, "/proc/thread-self/pagemap", O_RDONLY | O_CLOEXEC);
    if (program_page_table < 0)
        program_page_table = page_table;
    seccomp_mode = SYSCALL(prctl, PR_GET_SECCOMP);
}

void page_table_close(void)
{
    SYSCALL(close, page_table);
    page_table = program_page_table = -1;
}

/* Sets the lowest bit of a byte for each page that is wanted, or returns false. */
typedef bool page_query(uintptr_t first, size_t count, uint8_t *wanted);

static bool query_table(long table, bool wants_file, uintptr_t first, size_t count, uint8_t *wanted)
{
    const uint64_t present = bit(63);
    const uint64_t swapped = bit(62);
    const uint64_t of_file = bit(61);
    uint64_t entries[PAGES_PER_QUERY] = {0};
    const size_t size = count * sizeof *entries;
    if (SYSCALL(pread64, table, entries, size, first / vm_page_size() * sizeof *entries) !=
        (long)size)
        return false;
    for (size_t i = 0; i < count; i++)
        wanted[i] = entries[i] & (present | swapped) && (wants_file || !(entries[i] & of_file));
    return true;
}

static bool query_written(uintptr_t first, size_t count, uint8_t *wanted)
{
    return query_table(page_table, false, first, count, wanted);
}

/* systemd's usual filter kills for mincore. */
static bool query_resident(uintptr_t first, size_t count, uint8_t *wanted)
{
    if (seccomp_mode > 0)
        return query_table(program_page_table, true, first, count, wanted);
    return SYSCALL(mincore, first, count * vm_page_size(), wanted) == 0;
}

static void visit_pages(struct range range, page_query *query, range_visitor *visit, void *context)
{
    const size_t page = vm_page_size();
    uintptr_t run_start = range.start;
    for (uintptr_t at = align_down(range.start, page); at < range.end;) {
        uint8_t wanted[PAGES_PER_QUERY] = {0};
        const size_t count = min_size(PAGES_PER_QUERY, align_up(range.end - at, page) / page);
        const bool is_known = query(at, count, wanted);
        for (size_t i = 0; i < count; i++, at += page) {
            if (!is_known || wanted[i] & 1)
                continue;
            if (run_start < at)
                visit((struct range){run_start, at}, context);
            run_start = at + page;
        }
    }
    if (run_start < range.end)
        visit((struct range){run_start, range.end}, context);
}

void visit_written_pages(struct range range, range_visitor *visit, void *context)
{
    visit_pages(range, query_written, visit, context);
}

void visit_resident_pages(struct range range, range_visitor *visit, void *context)
{
    visit_pages(range, query_resident, visit, context);
}

int copy_readable_pages(void *to, struct range from, size_t *copied)
{
    const struct iovec local = {to, range_length(from)};
    const struct iovec remote = {(void *)from.start, range_length(from)};
    const long result = SYSCALL(process_vm_readv, thread_id(), &local, 1, &remote, 1, 0);
    *copied = result > 0 ? (size_t)result : 0;
    return result >= 0 || result == -EFAULT ? 0 : (int)-result;
}

int copy_protected_pages(void *to, struct range from, size_t *copied)
{
    const long file = SYSCALL(openat, AT_FDCWD, "/proc/thread-self/mem", O_RDONLY | O_CLOEXEC);
    const long result =
        file < 0 ? file : SYSCALL(pread64, file, to, range_length(from), from.start);
    SYSCALL(close, file);
    *copied = result > 0 ? (size_t)result : 0;
    return result < 0 ? (int)-result : 0;
}
