/* Functions, files and lines from DWARF. This uses libdw below its dwfl layer, which would ask
 * debuginfod servers for missing files. */
#pragma once

#include "symbols/debug_files.h"

/* The strings belong to the debug information. Any may be NULL, and the line 0. */
struct source_place {
    const char *name;
    const char *linkage_name;
    const char *file;
    unsigned line;
};

enum {
    MAX_INLINE_DEPTH = 64
};

/* NULL if the file is not open or has no DWARF, and after a warning if part of that is missing.
 * The file must outlive the result. */
struct debug_info *debug_info_open(struct elf_file file, struct search_path search);
void debug_info_close(struct debug_info *info);

/* Fills in the calls that were inlined at an address, innermost first, and then the function that
 * holds them. Returns how many places that makes: at least one, even if `info` is NULL. */
size_t debug_info_find(struct debug_info *info, uint64_t address,
                       struct source_place places[MAX_INLINE_DEPTH]);
