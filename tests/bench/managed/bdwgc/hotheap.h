/* As much of hotheap.h as the Lisp example uses, over bdwgc. It compiles to what one would write
 * for bdwgc by hand: plain pointers, and GC_MALLOC of a constant size. */

#ifndef HOTHEAP_BENCH_BDWGC_HOTHEAP_H
#define HOTHEAP_BENCH_BDWGC_HOTHEAP_H

#define GC_THREADS
#include <gc.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    void *object;
} hh_ref;

typedef struct {
    hh_ref *root;
} hh_handle;

typedef struct {
    size_t size;
    bool has_references;
    size_t element_size;
} hh_type;

#define HH_TYPE(type, ...) (&(const hh_type){sizeof(type), sizeof #__VA_ARGS__ > 1, 0})
#define hh_type_with_tail(head, offset, element) (&(const hh_type){offset, true, (element)->size})

/* An object without references is not cleared: the interpreter sets all its fields. */
static inline void *hh_new(const hh_type *type)
{
    return type->has_references ? GC_MALLOC(type->size) : GC_MALLOC_ATOMIC(type->size);
}

static inline void *hh_new_array(const hh_type *type, size_t count)
{
    return GC_MALLOC(type->size + count * type->element_size);
}

static inline void *hh_load(hh_ref *ref)
{
    return ref->object;
}

static inline void hh_store(hh_ref *ref, void *object)
{
    ref->object = object;
}

/* A root of its own, since bdwgc does not scan thread-local variables. */
static inline hh_handle hh_handle_new(void *object)
{
    hh_ref *const root = GC_MALLOC_UNCOLLECTABLE(sizeof *root);
    if (root)
        root->object = object;
    return (hh_handle){root};
}

static inline void *hh_deref(hh_handle handle)
{
    return handle.root ? handle.root->object : NULL;
}

static inline void hh_handle_release(hh_handle handle)
{
    GC_FREE(handle.root);
}

#endif
