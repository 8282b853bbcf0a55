#include "run/preload.h"

#include "base/macros.h"
#include "run/scratch.h"
#include "support/memory.h"
#include "support/terminal.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/auxv.h>
#include <unistd.h>

static const char library_name[] = "libhotheap-preload.so";

static char *library_in(const char *folder, const char *subfolder)
{
    char *const candidate = formatted("%s/%s/%s", folder, subfolder, library_name);
    char *const path = access(candidate, R_OK) == 0 ? realpath(candidate, NULL) : NULL;
    free(candidate);
    return path;
}

static char *own_folder(void)
{
    char *path = realpath("/proc/self/exe", NULL);
    if (!path)
        path = realpath((const char *)getauxval(AT_EXECFN), NULL);
    if (path)
        *strrchr(path, '/') = '\0';
    return path;
}

/* The way from the configured bindir to libdir, such as "../lib/x86_64-linux-gnu". */
static char *configured_route(void)
{
    const char *const from = HOTHEAP_BINDIR "/";
    const char *const to = HOTHEAP_LIBDIR "/";
    size_t shared = 0;
    for (size_t i = 0; from[i] && from[i] == to[i]; i++)
        if (from[i] == '/')
            shared = i + 1;
    char *route = copy_of(to + shared);
    for (const char *slash = from + shared; (slash = strchr(slash, '/')); slash++) {
        char *const longer = formatted("../%s", route);
        free(route);
        route = longer;
    }
    return route;
}

/* The library that came with this executable wins over one that is installed. */
char *find_library(void)
{
    char *const folder = own_folder();
    char *const route = configured_route();
    const char *const nearby[] = {"../.libs", route, "../lib"};
    char *path = NULL;
    for (size_t i = 0; folder && !path && i < COUNT_OF(nearby); i++)
        path = library_in(folder, nearby[i]);
    if (!path)
        path = library_in(HOTHEAP_LIBDIR, ".");
    free(route);
    free(folder);
    return path;
}

static char *plain_link_to(const char *library)
{
    const char *const folder = scratch_folder();
    if (!folder)
        return NULL;
    char *const link = formatted("%s/%s", folder, library_name);
    if (symlink(library, link) == 0)
        return link;
    say("cannot make the link %s: %s", link, strerror(errno));
    free(link);
    return NULL;
}

bool preload_library(void)
{
    char *library = find_library();
    if (!library) {
        char *const folder = own_folder();
        say("cannot find %s in %s/../lib or in %s", library_name, folder ? folder : "?",
            HOTHEAP_LIBDIR);
        free(folder);
    }
    if (library && !fits_in_ld_preload(library)) {
        char *const link = plain_link_to(library);
        free(library);
        library = link;
    }
    if (!library)
        return false;
    const char *const others = getenv("LD_PRELOAD");
    char *const list = others && *others ? formatted("%s:%s", library, others) : copy_of(library);
    setenv("LD_PRELOAD", list, true);
    free(list);
    free(library);
    return true;
}
