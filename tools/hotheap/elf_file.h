/* ELF files on the local disk. */
#pragma once

#include <gelf.h>
#include <stdbool.h>

/* Holds no descriptor open. Returns NULL with errno set: ENOEXEC for a file that is not ELF. */
Elf *elf_file_open(const char *path);

/* Whether the file's build id is this one, in hex. NULL stands for having none. */
bool elf_file_has_build_id(Elf *elf, const char *build_id);

/* The separate debug file with this build id, or NULL. It looks in `debug_folder`, if not NULL, and
 * in the system's; then for the name that `binary`, if not NULL, links to. */
Elf *elf_file_open_debug(const char *build_id, const char *debug_folder, Elf *binary,
                         const char *binary_path);
