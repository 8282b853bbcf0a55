#include "foreign.h"

#include "base/fatal.h"
#include "entry.h"
#include "os/symbol_redirect.h"
#include "pages/metadata.h"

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

struct others {
    void *glibc_handle;
    struct mallinfo2 (*glibc_statistics)(void);
    struct allocator glibc;
    struct allocator next_in_line;
};

static struct allocator allocator_in(void *library)
{
    return (struct allocator){dlsym(library, "free"), dlsym(library, "malloc_usable_size")};
}

/* No thread waits for another here, which may be waiting for the loader's lock. The first answer
 * stands: it is the one from before redirect_glibc_to_us. */
static const struct others *find_others(void)
{
    static const struct others *_Atomic known;
    if (known)
        return known;
    struct others *const found = metadata_allocate(sizeof *found, CACHE_LINE);
    if (!found)
        fatal("out of memory while looking for the owner of a block");
    found->next_in_line = allocator_in(RTLD_NEXT);
    found->glibc_handle = dlopen(LIBC_SO, RTLD_NOW | RTLD_NOLOAD);
    void *const library = found->glibc_handle ? found->glibc_handle : RTLD_NEXT;
    found->glibc = allocator_in(library);
    found->glibc_statistics = dlsym(library, "mallinfo2");
    atomic_compare_exchange_strong(&known, &(const struct others *){NULL}, found);
    return known;
}

static bool glibc_has_allocated(void)
{
    static _Atomic bool seen;
    if (!seen) {
        const struct mallinfo2 statistics = find_others()->glibc_statistics();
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
    const struct others *const others = find_others();
    const bool has_other = others->next_in_line.release != others->glibc.release;
    if (glibc_has_allocated() && (!has_other || looks_like_glibc(block)))
        return &others->glibc;
    if (!has_other)
        fatal_at("invalid pointer", block);
    return &others->next_in_line;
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

void redirect_glibc_to_us(void)
{
    static const char *const names[] = {
        "malloc",   "free",          "calloc",         "realloc", "reallocarray",       "valloc",
        "memalign", "aligned_alloc", "posix_memalign", "pvalloc", "malloc_usable_size",
    };
    static atomic_flag begun = ATOMIC_FLAG_INIT;
    if (atomic_flag_test_and_set(&begun))
        return;
    void *const glibc_handle = find_others()->glibc_handle;
    Dl_info self;
    void *const own_handle =
        dladdr(own_malloc, &self) ? dlopen(self.dli_fname, RTLD_NOW | RTLD_NOLOAD) : NULL;
    if (!glibc_handle || !own_handle || !malloc_is_ours())
        return;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        redirect_symbol(glibc_handle, names[i], dlsym(own_handle, names[i]));
}
