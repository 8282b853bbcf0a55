/* Starts and finishes libhotheap.so. The preloaded library has the same entry points and comes
 * first in the loader's order, so with it present this copy of the runtime stays asleep. */
#include "api.h"

#include "os/symbol_redirect.h"
#include "runtime/fork.h"
#include "runtime/runtime.h"

#include <dlfcn.h>
#include <pthread.h>

static void own_marker(void)
{
}

static const void *module_of(const void *address)
{
    Dl_info info;
    return address && dladdr(address, &info) ? info.dli_fbase : NULL;
}

/* dlsym on this library's own handle would go around the loader's order. */
static void defer_to_other_runtime(void)
{
    Dl_info self;
    void *const handle =
        dladdr(own_marker, &self) ? dlopen(self.dli_fname, RTLD_NOW | RTLD_NOLOAD) : NULL;
    if (handle)
        redirect_to_global_scope(handle, "hh_");
}

/* No program takes this function's address, which would make the program seem to define it. */
static bool is_another_runtime_first(void)
{
    const void *const owner = module_of(dlsym(RTLD_DEFAULT, "hh_deref_slowly_"));
    return owner && owner != module_of(own_marker);
}

__attribute__((constructor)) static void start(int argument_count, char **arguments)
{
    (void)argument_count;
    const int saved_errno = errno;
    if (is_another_runtime_first()) {
        defer_to_other_runtime();
    } else {
        pthread_atfork(fork_prepare, fork_finish_in_parent, fork_finish_in_child);
        runtime_start(arguments, false);
    }
    void (*const announce)(void) = dlsym(RTLD_DEFAULT, "hh_library_loaded_");
    (announce ? announce : hh_library_loaded_)();
    errno = saved_errno;
}

__attribute__((destructor)) static void finish(void)
{
    runtime_finish();
}
