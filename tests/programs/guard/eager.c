/* Linked into a copy of the preload with --wrap, this makes watches a few milliseconds long and
 * follow each other at once, so that their beginnings and ends meet everything a program does. */

#include "os/guard_hold.h"
#include "os/process.h"

struct moment __real_profile_watch(struct moment window_end);
struct moment __real_profile_collect(void);

struct duration __wrap_watch_interval(struct duration cost)
{
    return (struct duration){0};
}

struct moment __wrap_profile_watch(struct moment window_end)
{
    __real_profile_watch(window_end);
    return moment_after(clock_now(), milliseconds(2));
}

struct moment __wrap_profile_collect(void)
{
    guard_hold();
    guard_release();
    return __real_profile_collect();
}
