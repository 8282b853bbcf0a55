#include "os/numa.h"

#include "base/bits.h"
#include "base/notes.h"
#include "base/settings.h"
#include "os/arch.h"
#include "os/sandbox.h"
#include "os/topology.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/seccomp.h>
#include <numaif.h>
#include <sys/prctl.h>
#include <unistd.h>

struct node_counts node_counts = {1, 1};
static struct topology topology;

/* libnuma's wrappers of these calls go through syscall(), which sets errno and which the mprotect
 * sensor traps, so they are made here. */
#define NUMA_CALL(...) (sandbox_enter() ? end_call(SYSCALL(__VA_ARGS__)) : -EPERM)

static long end_call(long result)
{
    sandbox_leave();
    return result;
}

static bool has_succeeded(long result)
{
    if (result < 0)
        note_set(result == -ENOMEM ? NOTE_NODE_FULL : NOTE_NO_NUMA, (int)-result);
    return result >= 0;
}

static bool wants_tier(void)
{
    return settings.cold_pages.kind == COLD_PAGES_NODE ||
           settings.cold_storage.kind == COLD_STORAGE_NODE;
}

/* systemd's usual filters kill for mbind, and one cannot ask a filter what it would do. */
static bool may_be_killed(void)
{
    const bool is_asked_for = option_is_given(&settings, "numa") || wants_tier();
    return !is_asked_for && NUMA_CALL(prctl, PR_GET_SECCOMP) != SECCOMP_MODE_DISABLED;
}

/* Returns false if no NUMA call should be made. */
static bool look_at_policy(bool *has_policy)
{
    if (may_be_killed()) {
        note_set(NOTE_NUMA_FILTERED, 0);
        return false;
    }
    int policy = MPOL_DEFAULT;
    if (!has_succeeded(NUMA_CALL(get_mempolicy, &policy)))
        return false;
    *has_policy = policy != MPOL_DEFAULT && policy != MPOL_LOCAL;
    if (*has_policy)
        note_set(NOTE_NUMA_POLICY, 0);
    return true;
}

/* Without /proc, libnuma would print a warning. */
static void discover(void)
{
    bool has_policy = false;
    if (!topology_has_several_nodes() || !look_at_policy(&has_policy) ||
        !has_succeeded(SYSCALL(faccessat, AT_FDCWD, "/proc/self/status", R_OK)) ||
        !has_succeeded(topology_read(&topology) ? 0 : -ELIBACC))
        return;
    store_release(&node_counts.all, (uint8_t)topology.count); /* for the two readers of these */
    if (!has_policy && settings.numa != NUMA_OFF)
        store_release(&node_counts.homes, (uint8_t)topology.homes);
}

void numa_discover(void)
{
    static _Atomic bool has_begun;
    if ((settings.numa == NUMA_OFF && !wants_tier()) || atomic_exchange(&has_begun, true) ||
        !sandbox_enter())
        return;
    const int saved_errno = errno;
    discover();
    errno = saved_errno;
    sandbox_leave();
}

bool numa_may_bind(void)
{
    bool has_policy = false;
    return numa_home_count() > 1 && settings.numa != NUMA_OFF && look_at_policy(&has_policy) &&
           !has_policy;
}

/* glibc reads the number from the thread's rseq area, or asks the vDSO. */
struct node numa_current_home(void)
{
    if (numa_home_count() == 1)
        return (struct node){0};
    return (struct node){topology.home_of_processor[(unsigned)sched_getcpu() % CPU_SETSIZE]};
}

int numa_id(struct node node)
{
    return topology.ids[node.index];
}

bool numa_find(int id, struct node *node)
{
    for (size_t index = 0; index < numa_node_count(); index++) {
        if (topology.ids[index] == id) {
            node->index = (uint8_t)index;
            return true;
        }
    }
    return false;
}

struct node numa_home_of(int id)
{
    return (struct node){numa_home_count() > 1 ? topology.home_of_id[id % NODE_ID_LIMIT] : 0};
}

struct node numa_nearest(int id)
{
    struct node node;
    return numa_find(id, &node) ? node : numa_home_of(id);
}

bool numa_has_processors(struct node node)
{
    return numa_node_count() == 1 || node.index < topology.homes;
}

bool numa_find_tier(int id, struct node *node)
{
    const bool is_usable = numa_node_count() > 1 && numa_find(id, node);
    if (!is_usable)
        note_set(NOTE_BAD_NODE, 0);
    return is_usable;
}

bool numa_prefer(struct range range, struct node node)
{
    const size_t id = (size_t)numa_id(node);
    uint64_t mask[NODE_ID_LIMIT / 64] = {0};
    mask[id / 64] = bit(id);
    /* The kernel reads one bit less than it is told to. */
    return has_succeeded(
        NUMA_CALL(mbind, range.start, range_length(range), MPOL_PREFERRED, mask, id + 2));
}

bool numa_locate(struct page_batch *batch)
{
    return has_succeeded(NUMA_CALL(move_pages, 0, batch->count, batch->pages, NULL, batch->ids));
}

/* After a page that could not go, the kernel leaves the rest of the statuses unwritten. */
bool numa_move(struct page_batch *batch, struct node node)
{
    int targets[PAGES_PER_BATCH];
    for (size_t i = 0; i < batch->count; i++)
        targets[i] = numa_id(node);
    const long result =
        NUMA_CALL(move_pages, 0, batch->count, batch->pages, targets, batch->ids, MPOL_MF_MOVE);
    const bool is_located = numa_locate(batch);
    return has_succeeded(result) && is_located;
}

cpu_set_t numa_processors_of(struct node home, const cpu_set_t *among)
{
    cpu_set_t processors = {0};
    for (size_t processor = 0; processor < CPU_SETSIZE; processor++)
        if (CPU_ISSET(processor, among) && topology.home_of_processor[processor] == home.index)
            CPU_SET(processor, &processors);
    return processors;
}
