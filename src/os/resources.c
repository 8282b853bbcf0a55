#include "os/resources.h"

#include "base/quantity.h"
#include "os/arch.h"
#include "os/sandbox.h"
#include "os/whole_file.h"

#include <string.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>

static struct slice read_small_file(const char *path, char *buffer, size_t size)
{
    size_t length = 0;
    read_whole_file(path, (struct buffer){buffer, size - 1}, &length);
    buffer[length] = '\0';
    return slice_trim(slice_of(buffer));
}

/* Goes up to the mount point, which in a container is the container's own cgroup. */
static size_t limit_along(const char *mount, struct slice cgroup, const char *file)
{
    size_t least = SIZE_MAX;
    for (;;) {
        char buffer[512];
        struct text path = text_in(buffer, sizeof buffer);
        text_add(&path, mount);
        text_add_slice(&path, cgroup);
        text_add(&path, file);
        char contents[32];
        size_t limit;
        if (parse_bytes(read_small_file(buffer, contents, sizeof contents), &limit))
            least = min_size(least, limit);
        if (cgroup.length == 0)
            return least;
        while (cgroup.length > 0 && cgroup.start[--cgroup.length] != '/')
            continue;
    }
}

/* Each line is "ID:CONTROLLERS:PATH", with no controllers for version 2. */
static size_t cgroup_limit(void)
{
    char buffer[2 * KIB];
    read_small_file("/proc/self/cgroup", buffer, sizeof buffer);
    size_t least = SIZE_MAX;
    for (const char *line = buffer; (line = strchr(line, ':')); line = strchrnul(line, '\n')) {
        const char *const path = strchr(line + 1, ':');
        if (!path)
            break;
        const struct slice cgroup = {path + 1, strcspn(path + 1, "\n")};
        if (path == line + 1)
            least = min_size(least, limit_along("/sys/fs/cgroup", cgroup, "/memory.max"));
        else if (strncmp(line, ":memory:", 8) == 0)
            least = min_size(
                least, limit_along("/sys/fs/cgroup/memory", cgroup, "/memory.limit_in_bytes"));
    }
    return least;
}

size_t usable_memory(void)
{
    struct sysinfo machine = {.totalram = 4 * GIB, .mem_unit = 1}; /* if we may not ask */
    size_t limit = SIZE_MAX;
    if (sandbox_enter()) {
        SYSCALL(sysinfo, &machine);
        limit = cgroup_limit();
        sandbox_leave();
    }
    return min_size(machine.totalram * machine.mem_unit, limit);
}

size_t usable_address_space(void)
{
    struct rlimit limit = {.rlim_cur = RLIM_INFINITY};
    if (sandbox_enter()) {
        SYSCALL(prlimit64, 0, RLIMIT_AS, NULL, &limit);
        sandbox_leave();
    }
    return limit.rlim_cur;
}
