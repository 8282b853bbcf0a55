#include "doctor/trials.h"

#include "analysis/phrases.h"
#include "base/macros.h"
#include "doctor/trial.h"
#include "top/process_facts.h"

#include <fcntl.h>
#include <linux/mempolicy.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#ifndef MADV_COLLAPSE
#define MADV_COLLAPSE 25
#endif

enum {
    NODE_IDS = 1024
};

static const char with_numa[] = "a kernel with CONFIG_NUMA";
static const char add_zram[] =
    "as root: modprobe zram; z=$(zramctl -f -s 4G); mkswap $z; swapon -p 100 $z";

void try_huge_pages(void)
{
    char *const memory = trial_memory();
    about_to_call("prctl");
    if (prctl(PR_GET_THP_DISABLE, 0L, 0L, 0L, 0L) == 1)
        it_fails("start the program from a process without PR_SET_THP_DISABLE",
                 "a parent process has turned them off");
    ATTEMPT("madvise(MADV_HUGEPAGE)", madvise(memory, TRIAL_BYTES, MADV_HUGEPAGE),
            "a kernel with CONFIG_TRANSPARENT_HUGEPAGE");
    ATTEMPT("madvise(MADV_COLLAPSE)", madvise(memory, TRIAL_BYTES, MADV_COLLAPSE), "Linux 6.1");
    it_works("small pages were collapsed into a huge one");
}

/* Returns the bytes that went. */
static size_t page_out(void)
{
    char *const memory = trial_memory();
    ATTEMPT("madvise(MADV_PAGEOUT)", madvise(memory, TRIAL_BYTES, MADV_PAGEOUT), "Linux 5.4");
    return usage_of(memory, "Swap:");
}

void try_swap(void)
{
    const size_t gone = page_out();
    struct sysinfo machine;
    ATTEMPT("sysinfo", sysinfo(&machine), NULL);
    if (gone > 0)
        it_works("pages went to swap, which has %s free",
                 size_of((double)machine.freeswap * machine.mem_unit).text);
    if (machine.totalswap == 0)
        it_fails("add a swap file with mkswap and swapon, or use zram", "there is no swap");
    if (machine.freeswap == 0)
        it_fails("add more swap", "swap is full");
    it_fails("raise the cgroup's memory.swap.max (docker --memory-swap, systemd MemorySwapMax)",
             "there is free swap, but no page went there");
}

void try_zram(void)
{
    require_proc("/proc/self/smaps");
    const char *const device = proc_field(AT_FDCWD, "/proc/swaps", "/dev/zram");
    if (!device)
        it_fails(add_zram, "no zram device is in use as swap");
    if (page_out() == 0)
        it_fails("see swap, above", "a zram device is in use as swap, but no page went there");
    it_works("pages went to swap, which has /dev/zram%.*s", (int)strcspn(device, " \t"), device);
}

struct nodes {
    size_t count;    /* of those with memory */
    int memory_only; /* the first, or -1 */
};

static struct nodes find_nodes(void)
{
    struct nodes nodes = {.memory_only = -1};
    const int folder = open("/sys/devices/system/node", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    for (int id = NODE_IDS - 1; folder >= 0 && id >= 0; id--) {
        char path[32];
        char total[32];
        snprintf(path, sizeof path, "node%d/meminfo", id);
        snprintf(total, sizeof total, "Node %d MemTotal:", id);
        if (proc_number(folder, path, total) <= 0)
            continue;
        nodes.count++;
        snprintf(path, sizeof path, "node%d/cpulist", id);
        if (proc_number(folder, path, "") < 0)
            nodes.memory_only = id;
    }
    return nodes;
}

/* With a negative `target` it only asks. Returns the page's node, or minus an errno. */
static int move_page(void *page, int target)
{
    int status = -1;
    ATTEMPT("move_pages",
            syscall(SYS_move_pages, 0, 1L, &page, target < 0 ? NULL : &target, &status,
                    target < 0 ? 0 : MPOL_MF_MOVE),
            with_numa);
    return status;
}

static bool is_allowed(int node)
{
    unsigned long mask[NODE_IDS / 64] = {0};
    ATTEMPT("get_mempolicy",
            syscall(SYS_get_mempolicy, NULL, mask, NODE_IDS + 1L, NULL, MPOL_F_MEMS_ALLOWED),
            with_numa);
    return mask[node / 64] >> node % 64 & 1;
}

void try_memory_only_node(void)
{
    const int node = find_nodes().memory_only;
    if (node < 0)
        it_fails("CXL or persistent memory becomes one with daxctl reconfigure-device "
                 "--mode=system-ram",
                 "no node has memory without processors");
    if (!is_allowed(node))
        it_fails("add it to the cgroup's cpuset.mems", "node %d is not allowed here", node);
    char *const memory = trial_memory();
    move_page(memory, node);
    if (move_page(memory, -1) != node)
        it_fails("make room on it", "a page did not move to node %d", node);
    it_works("a page moved to node %d: use cold_pages=node:%d or cold_storage=node:%d", node, node,
             node);
}

void try_nodes(void)
{
    const size_t count = find_nodes().count;
    if (count == 0)
        it_fails("mount -t sysfs sysfs /sys", "/sys shows no nodes");
    if (count == 1)
        it_fails(NULL, "there is one node, so all memory is local");
    require_proc("/proc/self/status");
    require_library("libnuma.so.1", "install libnuma1");
    about_to_call("prctl");
    if (prctl(PR_GET_SECCOMP) > 0)
        it_fails("if the calls below work, set numa=local",
                 "there are %zu nodes, but under a seccomp filter hotheap must be asked", count);
    it_works("there are %zu nodes", count);
}

void try_get_mempolicy(void)
{
    int policy;
    ATTEMPT("get_mempolicy", syscall(SYS_get_mempolicy, &policy, NULL, 0L, NULL, 0L), with_numa);
    if (policy != MPOL_DEFAULT && policy != MPOL_LOCAL)
        it_fails("start the program without numactl's --membind, --preferred or --interleave",
                 "the process has a memory policy, which hotheap leaves in charge");
    it_works("the process has no policy of its own");
}

void try_mbind(void)
{
    char *const memory = trial_memory();
    const unsigned long any_node = ~0UL; /* the kernel takes the first that is allowed */
    ATTEMPT("mbind", syscall(SYS_mbind, memory, TRIAL_BYTES, MPOL_PREFERRED, &any_node, 65L, 0L),
            with_numa);
    it_works("a range can prefer a node");
}

void try_move_pages(void)
{
    char *const memory = trial_memory();
    const int node = move_page(memory, -1);
    if (node < 0 || move_page(memory, node) != node)
        it_fails(NULL, "the kernel does not tell where a page is");
    it_works("pages can be located and moved");
}

void try_affinity(void)
{
    cpu_set_t processors;
    ATTEMPT("sched_getaffinity", sched_getaffinity(0, sizeof processors, &processors), NULL);
    ATTEMPT("sched_setaffinity", sched_setaffinity(0, sizeof processors, &processors), NULL);
    it_works("threads can be kept on their nodes");
}
