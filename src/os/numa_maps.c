#include "os/numa_maps.h"

#include "os/numa.h"
#include "os/proc.h"

#include <fcntl.h>
#include <string.h>

/* A line ends like "N0=12 N2=3 kernelpagesize_kB=4". Spaces in a path are escaped. */
static bool add_mapping(const char *line, void *context)
{
    static const char size_key[] = " kernelpagesize_kB=";
    size_t *const bytes = context;
    const char *size = strstr(line, size_key);
    if (!size)
        return true;
    size += strlen(size_key);
    const size_t page_size = take_number(&size, 10) * KIB;
    while ((line = strstr(line, " N"))) {
        line += strlen(" N");
        struct node node;
        if (numa_find((int)take_number(&line, 10), &node) && *line++ == '=')
            bytes[node.index] += take_number(&line, 10) * page_size;
    }
    return true;
}

int numa_count_resident(size_t bytes[MAX_NODES])
{
    static char buffer[16 * KIB];
    return proc_visit_lines(AT_FDCWD, "/proc/thread-self/numa_maps",
                            (struct buffer){buffer, sizeof buffer}, add_mapping, bytes);
}
