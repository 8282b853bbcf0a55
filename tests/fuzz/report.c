/* Loading, checking, merging, comparing and rendering reports. One that is accepted renders in
 * every format, keeps control characters out of its text, and its JSON is accepted too. */
#include "commands.h"
#include "fuzz.h"
#include "support/elf_file.h"

#include <errno.h>
#include <jansson.h>
#include <limits.h>

#define RUN(command, ...) run(command, (char *[]){__VA_ARGS__, NULL})

static char complete_report[PATH_MAX];
static char *formats; /* "text|json|...", from the help */
static char *output;
static size_t output_length;

/* The linker puts this in the place of elf_file_at: random paths are not ours to open. */
struct elf_file __wrap_elf_file_at(char *path);
struct elf_file __wrap_elf_file_at(char *path)
{
    free(path);
    errno = ENOENT;
    return (struct elf_file){0};
}

static bool run(int (*command)(char **), char **words)
{
    FILE *const real = stdout;
    free(output);
    stdout = open_memstream(&output, &output_length);
    const int status = command(words);
    fclose(stdout);
    stdout = real;
    REQUIRE(status != EXIT_USAGE);
    return status == EXIT_SUCCESS;
}

int LLVMFuzzerInitialize(int *count, char ***words)
{
    drop_messages();
    json_object_seed(1);
    static const char source[] = __FILE__;
    snprintf(complete_report, sizeof complete_report, "%.*s../fixtures/report-v1-complete.json",
             (int)(basename(source) - source), source);
    RUN(report_command, "--help");
    REQUIRE(sscanf(strstr(output, "--format=text|"), "--format=%ms", &formats) == 1);
    return 0;
}

/* `other` may be NULL. */
static void render_in_every_format(char *path, char *other)
{
    static struct scratch_file printed;
    char *const names = strdup(formats);
    for (char *rest = names, *name; (name = strsep(&rest, "|"));) {
        REQUIRE(RUN(report_command, "--format", name, path, other));
        if (strcmp(name, "pprof") != 0 && strcmp(name, "html") != 0)
            require_plain_lines((struct slice){output, output_length});
        if (strcmp(name, "json") == 0)
            REQUIRE(RUN(report_command, file_holding(&printed, output, output_length)));
    }
    free(names);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct scratch_file file;
    char *const path = file_holding(&file, data, size);
    if (!RUN(report_command, path))
        return 0;
    char *const partners[] = {NULL, path, complete_report};
    render_in_every_format(path, partners[size % COUNT_OF(partners)]);
    REQUIRE(RUN(diff_command, complete_report, path));
    require_plain_lines((struct slice){output, output_length});
    return 0;
}
