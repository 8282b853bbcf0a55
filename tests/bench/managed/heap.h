/* One set of names for three heaps: hotheap's, or with BENCH_MALLOC or BENCH_BDWGC a peer's.
 *
 *   NEW(type, references...)  an object; the caller sets every field, for malloc clears none
 *   NEW_LEAF(type)            the same for a type without references
 *   new_refs(count)           an array of null references
 *   new_data(bytes)           memory that holds no references; the caller sets all of it
 *   load, store               plain accesses on the peers
 *   release                   free under malloc, and nothing under a collector */

#ifndef HOTHEAP_BENCH_HEAP_H
#define HOTHEAP_BENCH_HEAP_H

#include <err.h>
#include <stdlib.h>

static inline void *checked(void *object)
{
    if (!object)
        errx(1, "out of memory");
    return object;
}

#if defined(BENCH_MALLOC)

#define NEW(type, ...) NEW_LEAF(type)
#define NEW_LEAF(type) ((type *)checked(malloc(sizeof(type))))
#define new_refs(count) ((ref *)checked(calloc(count, sizeof(ref))))
#define new_data(bytes) checked(malloc(bytes))
#define release(object) free(object)
#define start_heap() ((void)0)

#elif defined(BENCH_BDWGC)

#define GC_THREADS
#include <gc.h>

#define NEW(type, ...) ((type *)checked(GC_MALLOC(sizeof(type))))
#define NEW_LEAF(type) ((type *)checked(GC_MALLOC_ATOMIC(sizeof(type))))
#define new_refs(count) ((ref *)checked(GC_MALLOC((count) * sizeof(ref))))
#define new_data(bytes) checked(GC_MALLOC_ATOMIC(bytes))
#define release(object) ((void)(object))

/* In a program with one thread, bdwgc marks in parallel only if asked to. */
static inline void start_heap(void)
{
    GC_INIT();
    GC_start_mark_threads();
}

#else

#define BENCH_HOTHEAP
#include <hotheap.h>
#include <inttypes.h>
#include <stdio.h>

#define NEW(type, ...) ((type *)checked(hh_new(HH_TYPE(type, __VA_ARGS__))))
#define NEW_LEAF(type) ((type *)checked(hh_new(HH_TYPE(type))))
#define new_refs(count) ((ref *)checked(hh_new_refs(count)))
#define new_data(bytes) checked(hh_new_data(bytes))
#define release(object) ((void)(object))
#define start_heap() ((void)0)

static inline hh_stats heap_statistics(void)
{
    hh_stats stats;
    hh_get_stats(&stats, sizeof stats);
    return stats;
}

static inline void limit_heap(uint64_t bytes)
{
    char value[sizeof "18446744073709551615"];
    snprintf(value, sizeof value, "%" PRIu64, bytes);
    const char *const problem = hh_set_option("max_heap", value);
    if (problem)
        errx(1, "%s", problem);
}

#endif

#ifdef BENCH_HOTHEAP
typedef hh_ref ref;
#define load(slot) hh_load(slot)
#define store(slot, object) hh_store(slot, object)
#else
typedef struct {
    void *object;
} ref;
#define load(slot) ((slot)->object)
#define store(slot, target) ((void)((slot)->object = (target)))
#endif

#endif
