/* ELF files on the local disk. */
#pragma once

#include <gelf.h>
#include <stdbool.h>

/* Holds no descriptor open. Returns NULL with errno set: ENOEXEC for a file that is not ELF. */
Elf *elf_file_open(const char *path);

struct elf_file {
    Elf *elf; /* NULL if there is no file */
    char *path;
};

/* The same, keeping the path, which it takes over. */
struct elf_file elf_file_at(char *path);
void elf_file_close(struct elf_file *file);

/* Whether the file's build id is this one, in hex. NULL stands for having none. */
bool elf_file_has_build_id(Elf *elf, const char *build_id);

/* A build id in hex, for the caller to free. */
char *build_id_text(const void *bytes, size_t length);
