/* The ranges that one watch protects, and the faults that they take. docs/sensor.md has the rules.
 *
 * The background thread lays them out while no watch is on. During one, the program's threads use
 * them from the guard's handler, with every signal blocked. */
#pragma once

#include "base/duration.h"
#include "base/range.h"

#include <sys/types.h>

enum {
    TRIPWIRE_LIMIT = 256
};

enum tripwire_state {
    TRIPWIRE_PLANNED,
    TRIPWIRE_ARMED,
    TRIPWIRE_STEPPING, /* open for one instruction */

    /* These are final, and leave the range as it was. */
    TRIPWIRE_TRIPPED,
    TRIPWIRE_SPARED,
    TRIPWIRE_OUTLASTED, /* still armed when the watch ended */
};

struct tripwire {
    struct range range; /* whole pages */
    uint16_t label;     /* for whoever laid it */
    uint16_t steps;     /* how many more times it may be armed again after a fault */
    _Atomic enum tripwire_state state;
};

struct fault {
    uintptr_t address;
    uintptr_t pc;
    struct moment time;
    pid_t thread;
    uint16_t node;  /* of the processor that the thread ran on */
    uint16_t label; /* of the tripwire */
    bool is_write;
};

void tripwires_clear(void);

/* Returns false if there is no room, or the range touches another. */
bool tripwires_add(struct range range, uint16_t label, uint16_t steps);

size_t tripwire_count(void);
const struct tripwire *tripwire_at(size_t index);

/* Those that the kernel refuses are spared. Returns 0 if any was armed, ENOMEM if all were refused,
 * and EAGAIN if there were none. */
int tripwires_arm(void);
void tripwires_disarm(void);

/* No page of the range is protected on return, nor for the rest of the watch. */
void tripwires_spare(struct range range);

/* The same for a range whose mapping changes, or is not ours to change, and for its neighbours. */
void tripwires_spare_around(struct range range);

enum trip {
    TRIP_NOT_OURS,
    TRIP_OPENED,
    TRIP_TO_STEP, /* call tripwires_rearm once the instruction has run */
};

/* Records the fault, with its label filled in, and lets it pass. */
enum trip tripwires_trip(struct fault fault, bool may_step);
void tripwires_rearm(uintptr_t address);

/* The faults since tripwires_clear. Safe from any thread. */
size_t fault_count(void);
const struct fault *fault_at(size_t index);
