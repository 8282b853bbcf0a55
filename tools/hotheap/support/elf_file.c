#include "support/elf_file.h"

#include "base/text.h"
#include "support/memory.h"

#include <elfutils/libdwelf.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The path comes from a report. Opening a device or a FIFO can block or have effects, and so can
 * reading the files of /proc, which claim to be empty. */
static int open_plain_file(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return -1;
    errno = ENOEXEC;
    return S_ISREG(status.st_mode) && status.st_size > EI_NIDENT
               ? open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY)
               : -1;
}

Elf *elf_file_open(const char *path)
{
    const int descriptor = open_plain_file(path);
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

struct elf_file elf_file_at(char *path)
{
    Elf *const elf = elf_file_open(path);
    if (!elf)
        free(path);
    return (struct elf_file){elf, elf ? path : NULL};
}

void elf_file_close(struct elf_file *file)
{
    elf_end(file->elf);
    free(file->path);
    *file = (struct elf_file){0};
}

char *build_id_text(const void *bytes, size_t length)
{
    struct text hex = text_in(allocated(malloc(2 * length + 1)), 2 * length + 1);
    text_add_hex_bytes(&hex, bytes, length);
    return hex.buffer;
}

bool elf_file_has_build_id(Elf *elf, const char *build_id)
{
    const void *bytes;
    const ssize_t length = dwelf_elf_gnu_build_id(elf, &bytes);
    if (length <= 0 || !build_id)
        return length <= 0 && !build_id;
    char *const own = build_id_text(bytes, (size_t)length);
    const bool is_same = strcasecmp(own, build_id) == 0;
    free(own);
    return is_same;
}
