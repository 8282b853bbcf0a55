/* Handles, weak handles, finalizers, pins and extra roots. */
#include "api.h"

#include "managed/barrier.h"
#include "managed/eden.h"
#include "managed/handles.h"
#include "managed/pins.h"
#include "managed/remembered.h"
#include "trace/world.h"

static uintptr_t create(enum strength strength, void *object, struct finalizer finalizer)
{
    slow_path_begin();
    const uintptr_t bits = handle_create(strength, object_or_null(object), finalizer);
    if (bits)
        remember_if_young(handle_slot(strength, bits), (uintptr_t)object);
    slow_path_end();
    eden_check_remembered();
    if (!bits)
        errno = ENOMEM;
    return bits;
}

static void release(enum strength strength, uintptr_t bits)
{
    if (!bits)
        return;
    slow_path_begin();
    handle_release(strength, bits);
    slow_path_end();
}

hh_handle hh_handle_new(void *object)
{
    return (hh_handle){create(STRONG, object, (struct finalizer){0})};
}

void *hh_deref_slowly_(hh_handle handle)
{
    return handle.bits ? hh_load(handle_slot(STRONG, handle.bits)) : NULL;
}

/* The inline store would take the entry for a part of some page of the heap. */
void hh_handle_set(hh_handle handle, void *object)
{
    hh_store_slowly_(handle_slot(STRONG, handle.bits), (void *)object_or_null(object));
}

void hh_handle_release(hh_handle handle)
{
    release(STRONG, handle.bits);
}

hh_weak hh_weak_new(void *object)
{
    return (hh_weak){create(WEAK, object, (struct finalizer){0})};
}

void *hh_weak_get(hh_weak weak)
{
    if (!weak.bits)
        return NULL;
    slow_path_begin();
    uintptr_t object = weak_load(handle_slot(WEAK, weak.bits));
    HH_HOLD_(object);
    slow_path_end();
    return (void *)object;
}

void hh_weak_release(hh_weak weak)
{
    release(WEAK, weak.bits);
}

int hh_add_finalizer(void *object, void (*function)(void *data), void *data)
{
    if (!function || !looks_like_object(object))
        return status_of(EINVAL);
    return create(WEAK, object, (struct finalizer){function, data}) ? 0 : -1;
}

size_t hh_run_finalizers(void)
{
    for (size_t count = 0;; count++) {
        slow_path_begin();
        const struct finalizer finalizer = take_queued_finalizer();
        slow_path_end();
        if (!finalizer.function)
            return count;
        finalizer.function(finalizer.data);
    }
}

int hh_pin(void *object)
{
    slow_path_begin();
    const int error = looks_like_object(object) ? pin_add((uintptr_t)object) : EINVAL;
    slow_path_end();
    return status_of(error);
}

int hh_unpin(void *object)
{
    slow_path_begin();
    const int error = pin_remove((uintptr_t)object);
    slow_path_end();
    return status_of(error);
}

static int add_range(void *start, size_t bytes, bool is_stack)
{
    const bool is_valid = start && bytes <= UINTPTR_MAX - (uintptr_t)start;
    return status_of(is_valid ? roots_add(range_at(start, bytes), is_stack) : EINVAL);
}

int hh_add_roots(void *start, size_t bytes)
{
    return add_range(start, bytes, false);
}

int hh_add_stack(void *start, size_t bytes)
{
    return add_range(start, bytes, true);
}

int hh_remove_roots(void *start)
{
    return status_of(roots_remove((uintptr_t)start));
}
