#include "os/sleep_clock.h"

#include "os/arch.h"
#include "os/process.h"
#include "os/tasks.h"

#include <sched.h>

struct reading {
    struct moment earliest;
    struct moment taken;
    struct duration value; /* 0 for none */
};

/* The scheduler may move a thread that has just gone to sleep, and leave its time on the old clock.
 * So we read up to this many clocks, and go by the one that gives the latest start. */
enum {
    CLOCK_LIMIT = 8
};

static struct reading readings[CPU_SETSIZE];

static void read_clock_here(struct moment earliest)
{
    clock_thread_cpu(); /* brings our own time of last running up to date */
    const struct task_schedule own = task_schedule(thread_id());
    const struct task_schedule again = task_schedule(thread_id());
    if (own.processor == again.processor && own.processor < CPU_SETSIZE)
        readings[own.processor] = (struct reading){earliest, clock_now(), again.last_ran};
}

static const struct reading *reading_of(size_t processor, struct moment earliest,
                                        const cpu_set_t *allowed)
{
    if (readings[processor].earliest.ns != earliest.ns) {
        readings[processor] = (struct reading){.earliest = earliest};
        cpu_set_t only;
        CPU_ZERO(&only);
        CPU_SET(processor, &only);
        if (SYSCALL(sched_setaffinity, 0, sizeof only, &only) == 0)
            read_clock_here(earliest);
        SYSCALL(sched_setaffinity, 0, sizeof *allowed, allowed);
    }
    return &readings[processor];
}

/* Errs late, by more than the two clocks' rates can differ. Zero if the reading cannot be of the
 * clock that the thread went to sleep by. */
static struct moment start_by(const struct reading *reading, struct duration last_ran)
{
    const int64_t asleep = reading->value.ns - last_ran.ns;
    const struct moment start = {reading->taken.ns - asleep + asleep / 1000 + milliseconds(1).ns};
    const bool is_possible = asleep >= 0 && has_come(reading->earliest, start);
    return is_possible ? earlier(start, reading->taken) : (struct moment){0};
}

void date_sleep(pid_t id, struct moment earliest, struct call_sighting *sighting)
{
    const struct task_schedule schedule = task_schedule(id);
    cpu_set_t allowed;
    CPU_ZERO(&allowed);
    SYSCALL(sched_getaffinity, 0, sizeof allowed, &allowed);
    if (!schedule.last_ran.ns || !CPU_ISSET(schedule.processor, &allowed))
        return;
    struct moment latest = {0};
    for (size_t step = 0, clocks = 0; step < CPU_SETSIZE && clocks < CLOCK_LIMIT; step++) {
        const size_t processor = schedule.processor ^ step; /* its neighbours first */
        if (!CPU_ISSET(processor, &allowed))
            continue;
        clocks++;
        const struct reading *const reading = reading_of(processor, earliest, &allowed);
        if (!reading->value.ns)
            return;
        const struct moment start = start_by(reading, schedule.last_ran);
        latest = has_come(latest, start) ? start : latest;
    }
    sighting->asleep_since = latest;
    sighting->sleeps = schedule.sleeps;
}
