#include "run/scratch.h"

#include "run/preload.h"
#include "support/memory.h"
#include "support/terminal.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Servers change user and must still write their reports. So the inner folder is open to all, and
 * the outer one, which cannot be listed, hides its name from all but the command's processes. */
static char *outer;
static char *inner;

static char *make_folder(const char *parent, mode_t mode)
{
    char *const path = formatted("%s/hotheap-XXXXXX", parent);
    if (!mkdtemp(path)) {
        free(path);
        return NULL;
    }
    /* A file system without modes still serves a command that keeps its user. */
    (void)chmod(path, mode);
    return path;
}

const char *scratch_folder(void)
{
    if (inner)
        return inner;
    const char *const preferred = getenv("TMPDIR");
    if (preferred && preferred[0] == '/' && fits_in_ld_preload(preferred))
        outer = make_folder(preferred, 0711);
    if (!outer)
        outer = make_folder("/tmp", 0711);
    if (outer)
        inner = make_folder(outer, S_ISVTX | 0777);
    if (!inner)
        say("cannot make a temporary folder: %s; set TMPDIR to a writable one", strerror(errno));
    return inner;
}

static void remove_inner(void)
{
    /* Processes that outlive the command may still be writing. Under a new name they cannot find
     * the folder, so it stays empty. */
    char *const retired = formatted("%s.old", inner);
    const char *const path = rename(inner, retired) == 0 ? retired : inner;
    DIR *const folder = opendir(path);
    if (folder) {
        for (const struct dirent *entry; (entry = readdir(folder));)
            unlinkat(dirfd(folder), entry->d_name, 0);
        closedir(folder);
    }
    rmdir(path);
    free(retired);
}

void scratch_remove(void)
{
    if (inner)
        remove_inner();
    if (outer)
        rmdir(outer);
    free(inner);
    free(outer);
    inner = outer = NULL;
}
