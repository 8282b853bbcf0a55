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

static struct reading readings[CPU_SETSIZE];

static void read_clock_here(struct moment earliest)
{
    clock_thread_cpu(); /* brings our own time of last running up to date */
    const struct task_schedule own = task_schedule(thread_id());
    const struct task_schedule again = task_schedule(thread_id());
    if (own.processor == again.processor && own.processor < CPU_SETSIZE)
        readings[own.processor] = (struct reading){earliest, clock_now(), again.last_ran};
}

static void read_clock_of(size_t processor, struct moment earliest)
{
    cpu_set_t allowed;
    cpu_set_t only;
    CPU_ZERO(&allowed);
    CPU_ZERO(&only);
    CPU_SET(processor, &only);
    readings[processor] = (struct reading){.earliest = earliest};
    if (SYSCALL(sched_getaffinity, 0, sizeof allowed, &allowed) < 0 ||
        !CPU_ISSET(processor, &allowed) || SYSCALL(sched_setaffinity, 0, sizeof only, &only) != 0)
        return;
    read_clock_here(earliest);
    SYSCALL(sched_setaffinity, 0, sizeof allowed, &allowed);
}

/* Errs late, by more than the two clocks' rates can differ. Zero if the reading cannot be of the
 * clock that the thread went to sleep by. */
static struct moment start_by(const struct reading *reading, struct duration last_ran)
{
    const int64_t asleep = reading->value.ns - last_ran.ns;
    const struct moment start = {reading->taken.ns - asleep + asleep / 1000 + milliseconds(1).ns};
    const bool is_possible = reading->value.ns && asleep >= 0 && has_come(reading->earliest, start);
    return is_possible ? earlier(start, reading->taken) : (struct moment){0};
}

void date_sleep(pid_t id, struct moment earliest, struct call_sighting *sighting)
{
    const struct task_schedule schedule = task_schedule(id);
    if (!schedule.last_ran.ns || schedule.processor >= CPU_SETSIZE)
        return;
    const struct reading *const reading = &readings[schedule.processor];
    if (reading->earliest.ns != earliest.ns)
        read_clock_of(schedule.processor, earliest);
    sighting->asleep_since = start_by(reading, schedule.last_ran);
    sighting->sleeps = schedule.sleeps;
}
