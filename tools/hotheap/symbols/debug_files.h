/* Finds the files that hold a binary's debug information, on the local disk only. A file counts
 * only if its build id or checksum proves that it belongs. */
#pragma once

#include "support/elf_file.h"

/* Where to look, beside the usual places. Either may be NULL. */
struct search_path {
    const char *debug_folder; /* laid out like /usr/lib/debug */
    const char *root;         /* of a container */
};

/* By `build_id` unless that is NULL, and then by the link in `binary` if that is open. */
struct elf_file open_debug_file(struct search_path search, const char *build_id,
                                struct elf_file binary);

/* The file into which dwz has moved what several share. `link` is how `owner` names it. */
struct elf_file open_shared_debug_file(struct search_path search, const char *build_id,
                                       struct elf_file owner, const char *link);
