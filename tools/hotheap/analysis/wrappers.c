#include "analysis/wrappers.h"

#include <fnmatch.h>
#include <stddef.h>

/* Patterns as in the shell, in either case. A plain "*alloc*" would hide allocate_index and its
 * like, which are just the functions that a reader looks for. */
static const char *const functions[] = {
    /* C, and the habit of putting a prefix before its names: xmalloc, g_malloc0, sqlite3Malloc */
    "*malloc",
    "*malloc[0-9_]*",
    "*calloc",
    "*realloc",
    "*realloc[0-9_]*",
    "*reallocarray",
    "*memalign",
    "*aligned_alloc",
    "*strdup",
    "*strndup",
    "*memdup",
    "xmallocz",
    "xmemdupz",
    "*zalloc",
    "xalloc",
    "_obstack_*",
    "g_slice_alloc*",
    /* C++ */
    "operator new*",
    "std::*",
    "__gnu_cxx::*",
    "*allocator::allocate",
    /* Rust */
    "alloc::*",
    "<alloc::*",
    "<* as alloc::*",
    "core::*",
    "<core::*",
    "<std::*",
    "hashbrown::*",
    "*__rust_alloc*",
    "*__rdl_*",
    /* Python */
    "PyMem_*",
    "_PyMem_*",
    "pymalloc_*",
    "PyType_GenericAlloc",
    "_PyType_AllocNoTrack",
    "_PyObject_New*",
    "_PyObject_GC_*",
    "gc_alloc",
    /* Lua, Perl, SQLite and Redis */
    "l_alloc",
    "luaM_*",
    "luaC_newobj*",
    "sqlite3*Malloc*",
    "dbMallocRawFinish",
    "z*alloc_usable*",
    NULL,
};

/* A template that was instantiated for a local type has no qualified name, only its header. */
static const char *const files[] = {"*/include/c++/*", "*library/@(alloc|core|std)/src/*", NULL};

static bool matches_any(const char *string, const char *const *patterns)
{
    for (; *string && *patterns; patterns++)
        if (fnmatch(*patterns, string, FNM_CASEFOLD | FNM_EXTMATCH) == 0)
            return true;
    return false;
}

bool is_allocation_wrapper(const char *function, const char *file)
{
    return matches_any(function, functions) || matches_any(file, files);
}
