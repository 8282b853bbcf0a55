#include "managed/pins.h"

#include "base/bits.h"
#include "os/vm.h"

#include <errno.h>

enum {
    SMALLEST_BITS = 8
};

struct pin {
    uintptr_t object; /* 0 if the entry is empty */
    size_t count;
};

/* Open addressing, at most half full. */
struct table {
    struct pin *pins;
    unsigned bits;
};

static struct lock lock = LOCK_INITIALIZER(LOCK_PINS);
static struct table table;
static size_t used;

static size_t capacity_of(struct table of)
{
    return of.pins ? (size_t)1 << of.bits : 0;
}

static struct range memory_of(struct table of)
{
    return range_at(of.pins, align_up(capacity_of(of) * sizeof(struct pin), vm_page_size()));
}

struct range pinned_words(void)
{
    return memory_of(table);
}

static size_t after(size_t index)
{
    return (index + 1) & low_bits(table.bits);
}

static struct pin *place_for(uintptr_t object)
{
    size_t index = hash_to_bits(object, table.bits);
    while (table.pins[index].object && table.pins[index].object != object)
        index = after(index);
    return &table.pins[index];
}

static bool resize(unsigned bits)
{
    const struct table old = table;
    struct pin *const pins = vm_map(align_up(sizeof *pins << bits, vm_page_size()), 0);
    if (!pins)
        return false;
    table = (struct table){pins, bits};
    for (size_t i = 0; i < capacity_of(old); i++)
        if (old.pins[i].object)
            *place_for(old.pins[i].object) = old.pins[i];
    vm_unmap(memory_of(old));
    return true;
}

int pin_add(uintptr_t object)
{
    lock_acquire(&lock);
    const bool has_room =
        used < capacity_of(table) / 2 || resize(table.pins ? table.bits + 1 : SMALLEST_BITS);
    if (has_room) {
        struct pin *const pin = place_for(object);
        used += !pin->object;
        *pin = (struct pin){object, pin->count + 1};
    }
    lock_release(&lock);
    return has_room ? 0 : ENOMEM;
}

/* The entries that follow are placed again, since their search may have passed through this one. */
static void erase(struct pin *pin)
{
    *pin = (struct pin){0};
    for (size_t index = after((size_t)(pin - table.pins)); table.pins[index].object;
         index = after(index)) {
        const struct pin moved = table.pins[index];
        table.pins[index] = (struct pin){0};
        *place_for(moved.object) = moved;
    }
    if (--used < capacity_of(table) / 16 && table.bits > SMALLEST_BITS)
        resize(table.bits - 1);
}

int pin_remove(uintptr_t object)
{
    lock_acquire(&lock);
    struct pin *const pin = table.pins && object ? place_for(object) : NULL;
    const bool is_pinned = pin && pin->object;
    if (is_pinned && --pin->count == 0)
        erase(pin);
    lock_release(&lock);
    return is_pinned ? 0 : EINVAL;
}

void pins_across_fork(enum fork_stage stage)
{
    lock_across_fork(&lock, stage);
}
