#include "os/swap.h"

#include "os/arch.h"
#include "os/proc.h"
#include "os/sandbox.h"
#include "os/vm.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>

static bool read_swapped(const char *line, void *bytes)
{
    static const char name[] = "VmSwap:\t";
    if (strncmp(line, name, sizeof name - 1) != 0)
        return true;
    line += sizeof name - 1;
    *(size_t *)bytes = take_number(&line, 10) * KIB;
    return false;
}

int read_swap_usage(struct swap_usage *usage)
{
    static char lines[16 * KIB]; /* one of them lists all of the user's groups */
    *usage = (struct swap_usage){0};
    if (!sandbox_enter())
        return EPERM;
    const int error =
        proc_visit_lines(AT_FDCWD, "/proc/thread-self/status", (struct buffer){lines, sizeof lines},
                         read_swapped, &usage->swapped_bytes);
    struct rusage counts = {0};
    SYSCALL(getrusage, RUSAGE_SELF, &counts);
    sandbox_leave();
    usage->faulted_bytes = (size_t)(counts.ru_minflt + counts.ru_majflt) * vm_page_size();
    return error;
}

size_t free_swap_bytes(void)
{
    struct sysinfo machine = {0};
    if (sandbox_enter()) {
        SYSCALL(sysinfo, &machine);
        sandbox_leave();
    }
    return machine.freeswap * machine.mem_unit;
}
