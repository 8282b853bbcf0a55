/* Wrappers for the dynamic loader's functions. */
#include "entry.h"
#include "next.h"

#include "malloc/samples.h"
#include "runtime/background.h"

#include <dlfcn.h>
#include <link.h>

__attribute__((used)) static void *before_dlopen(const char *path, int flags)
{
    if (path && flags & RTLD_DEEPBIND)
        redirect_glibc_to_us();
    return NEXT(dlopen);
}

/* dlopen looks at its caller, to find the search path and the namespace. */
DEFINE_TRAMPOLINE(dlopen, before_dlopen);

EXPORT int dlclose(void *handle)
{
    const int result = NEXT(dlclose)(handle);
    samples_notice_unloads();
    return result;
}

/* A callback that throws or jumps out leaves this thread unable to start ours. Others still can. */
EXPORT int dl_iterate_phdr(int (*callback)(struct dl_phdr_info *, size_t, void *), void *context)
{
    background_enter_loader();
    const int result = NEXT(dl_iterate_phdr)(callback, context);
    background_leave_loader();
    return result;
}
