#include "os/tripwires.h"

#include "base/atomic.h"
#include "base/fatal.h"
#include "base/lock.h"
#include "os/arch.h"
#include "os/vm.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

enum {
    FAULT_LIMIT = 1024,
    MOST_TRIES = 10000,
};

/* Held while a state and the protection behind it disagree. */
static struct lock lock = LOCK_INITIALIZER(LOCK_TRIPWIRES);

static struct tripwire tripwires[TRIPWIRE_LIMIT]; /* in address order */
static size_t count;

static struct fault faults[FAULT_LIMIT];
static _Atomic size_t faults_used;

void tripwires_clear(void)
{
    count = 0;
    faults_used = 0;
}

size_t tripwire_count(void)
{
    return count;
}

const struct tripwire *tripwire_at(size_t index)
{
    return &tripwires[index];
}

size_t fault_count(void)
{
    return faults_used;
}

const struct fault *fault_at(size_t index)
{
    return &faults[index];
}

static struct tripwire *first_ending_above(uintptr_t address)
{
    size_t low = 0;
    for (size_t high = count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (tripwires[middle].range.end <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return &tripwires[low];
}

bool tripwires_add(struct range range, uint16_t label, uint16_t steps)
{
    struct tripwire *const next = first_ending_above(range.start - 1);
    const size_t later = (size_t)(tripwires + count - next);
    if (count == TRIPWIRE_LIMIT || (later > 0 && next->range.start <= range.end))
        return false;
    memmove(next + 1, next, later * sizeof *next);
    *next = (struct tripwire){range, label, steps, TRIPWIRE_PLANNED};
    count++;
    return true;
}

/* By stands-alone this splits no mapping, so only a kernel that is out of memory can refuse. */
static void unprotect(struct range range)
{
    for (size_t tries = 0; !vm_protect(range, PROT_READ | PROT_WRITE); tries++) {
        if (tries == MOST_TRIES)
            fatal_at("cannot take the sensor's protection off", (const void *)range.start);
        SYSCALL(sched_yield);
    }
}

/* A refusal may leave a range that is several mappings protected in part. */
static bool arm(struct tripwire *tripwire)
{
    const bool is_armed = vm_protect(tripwire->range, PROT_NONE);
    if (!is_armed)
        vm_protect(tripwire->range, PROT_READ | PROT_WRITE);
    tripwire->state = is_armed ? TRIPWIRE_ARMED : TRIPWIRE_SPARED;
    return is_armed;
}

static bool is_final(const struct tripwire *tripwire)
{
    return tripwire->state >= TRIPWIRE_TRIPPED;
}

static void open_as(struct tripwire *tripwire, enum tripwire_state state)
{
    if (tripwire->state == TRIPWIRE_ARMED)
        unprotect(tripwire->range);
    if (!is_final(tripwire))
        tripwire->state = state;
}

int tripwires_arm(void)
{
    size_t tried = 0;
    size_t armed = 0;
    for (struct tripwire *tripwire = tripwires; tripwire < tripwires + count; tripwire++) {
        if (tripwire->state == TRIPWIRE_PLANNED) {
            tried++;
            armed += arm(tripwire);
        }
    }
    return armed > 0 ? 0 : tried > 0 ? ENOMEM : EAGAIN;
}

void tripwires_disarm(void)
{
    lock_acquire_from_anywhere(&lock);
    for (struct tripwire *tripwire = tripwires; tripwire < tripwires + count; tripwire++)
        open_as(tripwire, TRIPWIRE_OUTLASTED);
    lock_release(&lock);
}

void tripwires_spare(struct range range)
{
    if (range.end < range.start)
        range.end = UINTPTR_MAX;
    for (struct tripwire *tripwire = first_ending_above(range.start);
         tripwire < tripwires + count && tripwire->range.start < range.end; tripwire++) {
        if (is_final(tripwire))
            continue;
        lock_acquire_from_anywhere(&lock);
        open_as(tripwire, TRIPWIRE_SPARED);
        lock_release(&lock);
    }
}

void tripwires_spare_around(struct range range)
{
    tripwires_spare((struct range){excess(range.start, 1), range.end + vm_page_size()});
}

static void record(struct fault fault)
{
    const size_t index = faults_used;
    if (index == FAULT_LIMIT)
        return;
    faults[index] = fault;
    faults_used = index + 1;
}

enum trip tripwires_trip(struct fault fault, bool may_step)
{
    struct tripwire *const tripwire = first_ending_above(fault.address);
    if (tripwire == tripwires + count || !range_holds(tripwire->range, fault.address))
        return TRIP_NOT_OURS;
    fault.label = tripwire->label;

    lock_acquire_from_anywhere(&lock);
    /* Otherwise another thread came first. */
    const bool is_armed = tripwire->state == TRIPWIRE_ARMED;
    const bool steps = is_armed && may_step && tripwire->steps > 0;
    if (is_armed) {
        record(fault);
        tripwire->steps -= steps;
        open_as(tripwire, steps ? TRIPWIRE_STEPPING : TRIPWIRE_TRIPPED);
    }
    lock_release(&lock);
    return steps ? TRIP_TO_STEP : TRIP_OPENED;
}

void tripwires_rearm(uintptr_t address)
{
    struct tripwire *const tripwire = first_ending_above(address);
    lock_acquire_from_anywhere(&lock);
    if (tripwire->state == TRIPWIRE_STEPPING)
        arm(tripwire);
    lock_release(&lock);
}
