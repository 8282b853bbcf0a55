#include "elf_file.h"

#include "base/text.h"
#include "memory.h"

#include <elfutils/libdwelf.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char system_debug_folder[] = "/usr/lib/debug";

Elf *elf_file_open(const char *path)
{
    /* The path comes from a report, and opening a device or a FIFO can block or have effects. */
    struct stat status;
    if (stat(path, &status) != 0)
        return NULL;
    errno = ENOEXEC;
    const int descriptor = S_ISREG(status.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return NULL;
    elf_version(EV_CURRENT);
    Elf *elf = elf_begin(descriptor, ELF_C_READ_MMAP, NULL);
    if (elf_kind(elf) != ELF_K_ELF || elf_cntl(elf, ELF_C_FDREAD) != 0) {
        elf_end(elf);
        elf = NULL;
    }
    close(descriptor);
    errno = ENOEXEC;
    return elf;
}

bool elf_file_has_build_id(Elf *elf, const char *build_id)
{
    const void *bytes;
    const ssize_t length = dwelf_elf_gnu_build_id(elf, &bytes);
    if (length <= 0 || !build_id)
        return length <= 0 && !build_id;
    char buffer[256];
    struct text hex = text_in(buffer, sizeof buffer);
    text_add_hex_bytes(&hex, bytes, (size_t)length);
    return strcasecmp(buffer, build_id) == 0;
}

/* Frees the path. */
static Elf *open_if_matching(char *path, const char *build_id)
{
    Elf *const elf = elf_file_open(path);
    free(path);
    if (elf && elf_file_has_build_id(elf, build_id))
        return elf;
    elf_end(elf);
    return NULL;
}

static Elf *open_by_build_id(const char *folder, const char *build_id)
{
    return open_if_matching(formatted("%s/.build-id/%.2s/%s.debug", folder, build_id, build_id + 2),
                            build_id);
}

static Elf *open_by_link(Elf *binary, const char *path, const char *build_id)
{
    GElf_Word checksum;
    const char *const name = dwelf_elf_gnu_debuglink(binary, &checksum);
    if (!name)
        return NULL;
    const int folder_length = (int)(basename(path) - path);
    Elf *const elf =
        open_if_matching(formatted("%.*s.debug/%s", folder_length, path, name), build_id);
    return elf ? elf : open_if_matching(formatted("%.*s%s", folder_length, path, name), build_id);
}

Elf *elf_file_open_debug(const char *build_id, const char *debug_folder, Elf *binary,
                         const char *binary_path)
{
    if (!build_id || strlen(build_id) <= 2)
        return NULL;
    Elf *elf = debug_folder ? open_by_build_id(debug_folder, build_id) : NULL;
    if (!elf)
        elf = open_by_build_id(system_debug_folder, build_id);
    if (!elf && binary)
        elf = open_by_link(binary, binary_path, build_id);
    return elf;
}
