#include "managed/allocate.h"

#include "managed/collector.h"
#include "managed/eden.h"
#include "managed/lanes.h"
#include "managed/object.h"
#include "managed/pacer.h"
#include "managed/page_pool.h"
#include "managed/statistics.h"

#include <errno.h>
#include <string.h>

enum {
    MOST_COLLECTIONS = 16
};

/* Zeroing can take long, so it happens outside the slow path. Until it is done the object passes
 * for data, which no collector scans. */
static uintptr_t try_large(const struct type *type, size_t size, struct taken_room *taken)
{
    bool is_zero;
    slow_path_begin();
    const struct page *const page = take_large_pages(size, type->scan == SCAN_EVERY_WORD,
                                                     FOR_NEW_OBJECTS, current_home(), &is_zero);
    uintptr_t object = page ? first_object_of(page) : 0;
    HH_HOLD_(object);
    slow_path_end();
    if (!object)
        return 0;

    taken->old += align_up(size, PAGE_BYTES);
    if (!is_zero)
        memset((void *)object, 0, size - HEADER_SIZE);
    store_release(header_word(object), make_header(type->index, size)); /* for header_of */
    return object;
}

static uintptr_t try_small(const struct type *type, size_t size, struct taken_room *taken)
{
    const enum lane_kind lane = type->scan == SCAN_EVERY_WORD ? LANE_CONSERVATIVE
                                : size > LARGEST_FOR_GAPS     ? LANE_MEDIUM
                                                              : LANE_SMALL;
    slow_path_begin();
    uintptr_t object = lane_allocate(lane, size, make_header(type->index, size), taken);
    HH_HOLD_(object);
    slow_path_end();
    return object;
}

static uintptr_t try_once(const struct type *type, size_t size)
{
    struct taken_room taken = {0};
    uintptr_t object =
        size > LARGEST_SMALL_OBJECT ? try_large(type, size, &taken) : try_small(type, size, &taken);
    if (taken.young > 0) {
        eden_charge(taken.young);
        pacer_hold_back(taken.young);
    }
    if (taken.old > 0)
        pacer_charge(taken.old);
    HH_HOLD_(object);
    return object;
}

/* Whether the cycles since the limit was last reached have made little of the room that the live
 * bytes leave: it is then in gaps that the program's objects do not fit. */
static bool is_thrashing(void)
{
    static _Atomic size_t growth_at_limit;
    const size_t growth = old_growth() - bytes_of_gaps_skipped();
    const size_t before = atomic_exchange(&growth_at_limit, growth);
    return before > 0 && excess(growth, before) < excess(heap_limit(), heap_usage.total.live) / 2;
}

/* Other threads may take what a collection frees, so only one that left no room counts against
 * the request. The first is an ordinary cycle, and those after it compact in place. */
static NOINLINE uintptr_t collect_and_retry(const struct type *type, size_t size)
{
    size_t fruitless = 0;
    for (size_t round = is_thrashing(); round < MOST_COLLECTIONS && fruitless < 2; round++) {
        const size_t room = collector_collect(round == 0 ? COLLECT_ROUTINELY : COLLECT_FOR_ROOM);
        const uintptr_t object = try_once(type, size);
        if (object)
            return object;
        fruitless += round > 0 && (room < size + heap_limit() / 16 || size > LARGEST_SMALL_OBJECT);
    }
    return 0;
}

void *allocate_object(const struct type *type, size_t payload)
{
    if (unlikely(!this_mutator.is_listed))
        managed_heap_start();
    const size_t size = size_for_payload(payload);
    uintptr_t object = payload < range_length(space.addresses) ? try_once(type, size) : 0;
    if (unlikely(!object) && payload < max_heap_bytes())
        object = collect_and_retry(type, size);
    if (unlikely(!object))
        errno = ENOMEM;
    return (void *)object;
}
