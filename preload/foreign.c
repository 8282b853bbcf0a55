#include "foreign.h"

#include "base/fatal.h"
#include "entry.h"
#include "os/symbol_redirect.h"

#include <dlfcn.h>
#include <errno.h>
#include <gnu/lib-names.h>
#include <malloc.h>
#include <string.h>
#include <unistd.h>

struct allocator {
    void (*release)(void *);
    size_t (*size)(void *);
};

static pthread_once_t allocators_once = PTHREAD_ONCE_INIT;
static void *glibc_handle;
static struct mallinfo2 (*glibc_statistics)(void);
static struct allocator glibc;
static struct allocator next_in_line;

static struct allocator allocator_in(void *library)
{
    return (struct allocator){dlsym(library, "free"), dlsym(library, "malloc_usable_size")};
}

static void find_allocators(void)
{
    next_in_line = allocator_in(RTLD_NEXT);
    glibc_handle = dlopen(LIBC_SO, RTLD_NOW | RTLD_NOLOAD);
    void *const library = glibc_handle ? glibc_handle : RTLD_NEXT;
    glibc = allocator_in(library);
    glibc_statistics = dlsym(library, "mallinfo2");
}

static bool glibc_has_allocated(void)
{
    static _Atomic bool seen;
    if (!seen) {
        const struct mallinfo2 statistics = glibc_statistics();
        seen = statistics.arena + statistics.hblkhd > 0;
    }
    return seen;
}

/* glibc's blocks lie below the break, or follow a size whose low bits say that they are mapped or
 * in a thread's arena. */
static bool looks_like_glibc(const void *block)
{
    if (block < sbrk(0))
        return true;
    if ((uintptr_t)block % vm_page_size() == 0)
        return false;
    const size_t header = ((const size_t *)block)[-1];
    const bool is_mapped = header % vm_page_size() == 2 && (uintptr_t)block % vm_page_size() == 16;
    const uintptr_t thread_heap = align_down((uintptr_t)block, 64 * MIB);
    return is_mapped || ((header & 14) == 4 && header < 64 * MIB && vm_is_readable(thread_heap) &&
                         *(const uintptr_t *)thread_heap % (64 * MIB) == 48);
}

static const struct allocator *owner_of(const void *block)
{
    pthread_once(&allocators_once, find_allocators);
    const bool has_other = next_in_line.release != glibc.release;
    if (glibc_has_allocated() && (!has_other || looks_like_glibc(block)))
        return &glibc;
    if (!has_other)
        fatal_at("invalid pointer", block);
    return &next_in_line;
}

void foreign_release(void *block)
{
    const int saved_errno = errno;
    owner_of(block)->release(block);
    errno = saved_errno;
}

size_t foreign_size(void *block)
{
    return owner_of(block)->size(block);
}

void *foreign_resize(void *block, size_t size, struct caller caller)
{
    const size_t old_size = foreign_size(block);
    void *const moved = block_allocate(size, caller);
    if (moved) {
        memcpy(moved, block, min_size(old_size, size));
        foreign_release(block);
    }
    return moved;
}

static void redirect(void)
{
    static const char *const names[] = {
        "malloc",   "free",          "calloc",         "realloc", "reallocarray",       "valloc",
        "memalign", "aligned_alloc", "posix_memalign", "pvalloc", "malloc_usable_size",
    };
    pthread_once(&allocators_once, find_allocators);
    Dl_info self;
    void *const own_handle =
        dladdr(own_malloc, &self) ? dlopen(self.dli_fname, RTLD_NOW | RTLD_NOLOAD) : NULL;
    if (!glibc_handle || !own_handle || !malloc_is_ours())
        return;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        redirect_symbol(glibc_handle, names[i], dlsym(own_handle, names[i]));
}

void redirect_glibc_to_us(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, redirect);
}
