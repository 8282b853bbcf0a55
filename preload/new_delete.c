/* C++'s operators new and delete, by their mangled names, with no link to a C++ runtime.
 *
 * A program may replace some of them and count on the others to forward as the standard says. So
 * each takes its short cut only while the functions that it would forward to are ours. */
#include "entry.h"

#include "base/fatal.h"

#include <dlfcn.h>
#include <link.h>
#include <stdlib.h>

#define OPERATOR(mangled) __asm__(#mangled)

ENTRY void *new_object(size_t size) OPERATOR(_Znwm);
ENTRY void *new_array(size_t size) OPERATOR(_Znam);
ENTRY void *new_object_nothrow(size_t size, const void *tag) OPERATOR(_ZnwmRKSt9nothrow_t);
ENTRY void *new_array_nothrow(size_t size, const void *tag) OPERATOR(_ZnamRKSt9nothrow_t);
ENTRY void *new_aligned(size_t size, size_t alignment) OPERATOR(_ZnwmSt11align_val_t);
ENTRY void *new_aligned_array(size_t size, size_t alignment) OPERATOR(_ZnamSt11align_val_t);
ENTRY void *new_aligned_nothrow(size_t size, size_t alignment, const void *tag)
    OPERATOR(_ZnwmSt11align_val_tRKSt9nothrow_t);
ENTRY void *new_aligned_array_nothrow(size_t size, size_t alignment, const void *tag)
    OPERATOR(_ZnamSt11align_val_tRKSt9nothrow_t);

ENTRY void delete_object(void *block) OPERATOR(_ZdlPv);
ENTRY void delete_array(void *block) OPERATOR(_ZdaPv);
ENTRY void delete_sized(void *block, size_t size) OPERATOR(_ZdlPvm);
ENTRY void delete_array_sized(void *block, size_t size) OPERATOR(_ZdaPvm);
EXPORT void delete_nothrow(void *block, const void *tag) OPERATOR(_ZdlPvRKSt9nothrow_t);
EXPORT void delete_array_nothrow(void *block, const void *tag) OPERATOR(_ZdaPvRKSt9nothrow_t);
EXPORT void delete_aligned(void *block, size_t alignment) OPERATOR(_ZdlPvSt11align_val_t);
EXPORT void delete_aligned_array(void *block, size_t alignment) OPERATOR(_ZdaPvSt11align_val_t);
EXPORT void delete_aligned_sized(void *block, size_t size, size_t alignment)
    OPERATOR(_ZdlPvmSt11align_val_t);
EXPORT void delete_aligned_array_sized(void *block, size_t size, size_t alignment)
    OPERATOR(_ZdaPvmSt11align_val_t);
EXPORT void delete_aligned_nothrow(void *block, size_t alignment, const void *tag)
    OPERATOR(_ZdlPvSt11align_val_tRKSt9nothrow_t);
EXPORT void delete_aligned_array_nothrow(void *block, size_t alignment, const void *tag)
    OPERATOR(_ZdaPvSt11align_val_tRKSt9nothrow_t);

/* Names that the program cannot interpose. */
static void *own_new_object(size_t) __attribute__((alias("_Znwm")));
static void *own_new_array(size_t) __attribute__((alias("_Znam")));
static void *own_new_aligned(size_t, size_t) __attribute__((alias("_ZnwmSt11align_val_t")));
static void *own_new_aligned_array(size_t, size_t) __attribute__((alias("_ZnamSt11align_val_t")));
static void own_delete_object(void *) __attribute__((alias("_ZdlPv")));

/* Hides the address from the compiler, which would take an alias for the same function. */
ALWAYS_INLINE bool is_bound_to(const void *name, const void *own)
{
    __asm__("" : "+r"(name));
    return likely(name == own);
}

#define IS_OURS(name) is_bound_to(name, own_##name)

/* The C++ runtime's version of an operator, which calls the new-handler, throws and catches. */
struct runtime_operator {
    const char *name;
    void *_Atomic function;
};

static void *find_in_library(const char *path, const char *name)
{
    void *const library = dlopen(path, RTLD_LAZY | RTLD_NOLOAD);
    return library ? dlsym(library, name) : NULL;
}

/* The runtime may be in no global scope, if only a plugin is written in C++. */
static void *find_operator(const char *name, struct caller caller)
{
    struct dl_find_object plugin;
    void *function = dlsym(RTLD_NEXT, name);
    if (!function && _dl_find_object((void *)return_address(caller), &plugin) == 0 &&
        plugin.dlfo_link_map->l_name[0] && plugin.dlfo_link_map->l_ld != _DYNAMIC)
        function = find_in_library(plugin.dlfo_link_map->l_name, name);
    if (!function)
        function = find_in_library("libstdc++.so.6", name);
    if (!function)
        fatal("operator new failed, and there is no C++ runtime to throw std::bad_alloc");
    return function;
}

/* Operators ignore the arguments that they do not take. */
static NOINLINE void *defer(struct runtime_operator *wanted, struct caller caller, size_t size,
                            uintptr_t second, const void *third)
{
    if (!wanted->function)
        wanted->function = find_operator(wanted->name, caller);
    return ((void *(*)(size_t, uintptr_t, const void *))wanted->function)(size, second, third);
}

#define DEFER(mangled, size, second, third)                                  \
    ({                                                                       \
        static struct runtime_operator in_runtime = {.name = #mangled};      \
        defer(&in_runtime, THIS_CALLER(), size, (uintptr_t)(second), third); \
    })

ALWAYS_INLINE void *allocate(size_t size)
{
    return IS_OURS(malloc) ? block_allocate(size, THIS_CALLER()) : malloc(size + !size);
}

ALWAYS_INLINE void *allocate_aligned(size_t size, size_t alignment)
{
    if (!IS_OURS(malloc) || !is_power_of_two(alignment))
        return NULL;
    return block_allocate_aligned(size, alignment, THIS_CALLER());
}

ALWAYS_INLINE void *new_or_throw(size_t size)
{
    void *const block = allocate(size);
    return likely(block) ? block : DEFER(_Znwm, size, 0, NULL);
}

void *new_object(size_t size)
{
    return new_or_throw(size);
}

void *new_array(size_t size)
{
    return IS_OURS(new_object) ? new_or_throw(size) : new_object(size);
}

void *new_object_nothrow(size_t size, const void *tag)
{
    void *const block = IS_OURS(new_object) ? allocate(size) : NULL;
    return block ? block : DEFER(_ZnwmRKSt9nothrow_t, size, tag, NULL);
}

void *new_array_nothrow(size_t size, const void *tag)
{
    void *const block = IS_OURS(new_array) && IS_OURS(new_object) ? allocate(size) : NULL;
    return block ? block : DEFER(_ZnamRKSt9nothrow_t, size, tag, NULL);
}

void *new_aligned(size_t size, size_t alignment)
{
    void *const block = allocate_aligned(size, alignment);
    return block ? block : DEFER(_ZnwmSt11align_val_t, size, alignment, NULL);
}

void *new_aligned_array(size_t size, size_t alignment)
{
    return new_aligned(size, alignment);
}

void *new_aligned_nothrow(size_t size, size_t alignment, const void *tag)
{
    void *const block = IS_OURS(new_aligned) ? allocate_aligned(size, alignment) : NULL;
    return block ? block : DEFER(_ZnwmSt11align_val_tRKSt9nothrow_t, size, alignment, tag);
}

void *new_aligned_array_nothrow(size_t size, size_t alignment, const void *tag)
{
    void *const block = IS_OURS(new_aligned_array) && IS_OURS(new_aligned)
                            ? allocate_aligned(size, alignment)
                            : NULL;
    return block ? block : DEFER(_ZnamSt11align_val_tRKSt9nothrow_t, size, alignment, tag);
}

ALWAYS_INLINE void free_inline(void *block)
{
    if (IS_OURS(free))
        release(block);
    else
        free(block);
}

ALWAYS_INLINE void delete_inline(void *block)
{
    if (IS_OURS(delete_object))
        free_inline(block);
    else
        delete_object(block);
}

#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN(misc-unused-parameters): a block knows its own size and alignment. */

void delete_object(void *block)
{
    free_inline(block);
}

void delete_sized(void *block, size_t size)
{
    delete_inline(block);
}

void delete_array(void *block)
{
    delete_inline(block);
}

void delete_array_sized(void *block, size_t size)
{
    delete_array(block);
}

void delete_nothrow(void *block, const void *tag)
{
    delete_object(block);
}

void delete_array_nothrow(void *block, const void *tag)
{
    delete_array(block);
}

void delete_aligned(void *block, size_t alignment)
{
    free(block);
}

void delete_aligned_array(void *block, size_t alignment)
{
    delete_aligned(block, alignment);
}

void delete_aligned_sized(void *block, size_t size, size_t alignment)
{
    delete_aligned(block, alignment);
}

void delete_aligned_array_sized(void *block, size_t size, size_t alignment)
{
    delete_aligned_array(block, alignment);
}

void delete_aligned_nothrow(void *block, size_t alignment, const void *tag)
{
    delete_aligned(block, alignment);
}

void delete_aligned_array_nothrow(void *block, size_t alignment, const void *tag)
{
    delete_aligned_array(block, alignment);
}

/* NOLINTEND(misc-unused-parameters) */
