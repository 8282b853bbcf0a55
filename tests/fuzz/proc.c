/* The two readers of /proc/self/smaps. They are private to their files, which take no other path.
 */
#include "fuzz.h"

/* NOLINTBEGIN(bugprone-suspicious-include) */
#include "os/memory_map.c"
#include "os/proc.c"
/* NOLINTEND(bugprone-suspicious-include) */

enum {
    LINE_BYTES = 160, /* so that lines often straddle reads */
    PERMISSION_BYTES =
        sizeof " rwxp", /* the kernel always writes them, so they are not looked for */
};

static bool take_usage(struct range mapping, const struct page_usage *usage, void *context)
{
    return true;
}

static int take_mapping(const struct mapping *mapping, void *context)
{
    return 0;
}

static void read_with(const char *path, line_visitor *visit, void *reader)
{
    char bytes[LINE_BYTES + PERMISSION_BYTES] = {0};
    const int error =
        proc_visit_lines(AT_FDCWD, path, (struct buffer){bytes, LINE_BYTES}, visit, reader);
    REQUIRE(error == 0 || error == ENAMETOOLONG);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct scratch_file file;
    const char *const path = file_holding(&file, data, size);
    read_with(path, read_smaps_line, &(struct smaps_reader){.visit = take_usage});
    read_with(path, read_line, &(struct map_reader){.visit = take_mapping});
    return 0;
}
