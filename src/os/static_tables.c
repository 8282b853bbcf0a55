#include "os/static_tables.h"

#include "base/macros.h"
#include "os/arch.h"

#include <sys/mman.h>

#define LARGEST_PAGE (64 * KIB)

extern HIDDEN char __bss_start[], _end[]; /* from the linker */

static void nothing(void)
{
}

/* Only a resolver runs before the first malloc, which may come before any constructor. It can call
 * nothing, and touches no variable. */
__attribute__((used, no_sanitize("thread"))) static void (*advise_while_loading(void))(void)
{
    const uintptr_t start = ((uintptr_t)__bss_start + LARGEST_PAGE - 1) & -LARGEST_PAGE;
    raw_syscall(__NR_madvise, (long)start, _end - (char *)start, MADV_NOHUGEPAGE, 0, 0, 0);
    return nothing;
}

void rely_on_small_static_pages(void) __attribute__((ifunc("advise_while_loading")));
