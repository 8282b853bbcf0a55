#include "managed/remembered.h"

#include "managed/lookup.h"
#include "managed/phase.h"

enum {
    COUNT_STEP = 256
};

struct slot_set remembered_in_heap;
static struct slot_set in_handles[] = {[STRONG] = {{0}}, [WEAK] = {{0}}};

static _Atomic size_t count;
static THREAD_LOCAL unsigned uncounted;

bool remembered_start(void)
{
    slot_set_cover(&remembered_in_heap, space.addresses);
    slot_set_cover(&in_handles[STRONG], handle_addresses(STRONG));
    slot_set_cover(&in_handles[WEAK], handle_addresses(WEAK));
    return remembered_in_heap.covered.start && in_handles[STRONG].covered.start &&
           in_handles[WEAK].covered.start;
}

static struct slot_set *set_for(const hh_ref *slot)
{
    if (likely(range_holds(remembered_in_heap.covered, (uintptr_t)slot)))
        return &remembered_in_heap;
    for (struct slot_set *set = in_handles; set < in_handles + COUNT_OF(in_handles); set++)
        if (range_holds(set->covered, (uintptr_t)slot))
            return set;
    return NULL;
}

void remember(hh_ref *slot)
{
    struct slot_set *const set = set_for(slot);
    if (set && slot_set_add(set, slot) && ++uncounted % COUNT_STEP == 0)
        add_relaxed(&count, COUNT_STEP);
}

bool is_remembered(const hh_ref *slot)
{
    const struct slot_set *const set = set_for(slot);
    return set && slot_set_has(set, slot);
}

size_t remembered_count(void)
{
    return load_relaxed(&count);
}

void remembered_drain(enum strength strength, slot_visitor *visit, void *context)
{
    if (strength == STRONG) {
        store_relaxed(&count, 0);
        slot_set_drain(&remembered_in_heap, used_addresses().end, visit, context);
    }
    slot_set_drain(&in_handles[strength], used_handle_addresses(strength).end, visit, context);
}

static void forget(hh_ref *slot, void *context)
{
    (void)slot, (void)context;
}

void remembered_clear(void)
{
    remembered_drain(STRONG, forget, NULL);
    remembered_drain(WEAK, forget, NULL);
}

static void keep_if_marked(hh_ref *slot, void *context)
{
    (void)context;
    const uintptr_t object = object_holding((uintptr_t)slot);
    if (object && (is_newborn(page_of(object)) || bitmap_has(space.marks, object)))
        slot_set_add(&remembered_in_heap, slot);
}

void remembered_keep_marked(void)
{
    slot_set_drain(&remembered_in_heap, used_addresses().end, keep_if_marked, NULL);
}
