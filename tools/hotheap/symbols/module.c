#include "symbols/module.h"

#include "base/macros.h"
#include "document/report.h"
#include "support/memory.h"
#include "support/progress.h"
#include "support/terminal.h"
#include "symbols/debug_info.h"
#include "symbols/function_names.h"
#include "symbols/symbol_table.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct module {
    struct elf_file binary;
    struct elf_file debug_file;
    struct debug_info *debug_info;
    struct symbol_table symbols;
};

static char *path_of(const json_t *entry)
{
    const char *const hex = string_at(entry, "path_hex", NULL);
    if (!hex)
        return copy_of(string_at(entry, "path", ""));
    const size_t length = strlen(hex) / 2;
    char *const path = allocated(calloc(length + 1, 1));
    for (size_t i = 0; i < length; i++)
        path[i] = (char)strtoul((const char[]){hex[2 * i], hex[2 * i + 1], '\0'}, NULL, 16);
    return path;
}

/* The kernel adds this once a running program's file is replaced, perhaps by the same build. */
static void drop_deleted_mark(char *path)
{
    static const char mark[] = " (deleted)";
    char *const tail = path + excess(strlen(path), strlen(mark));
    if (strcmp(tail, mark) == 0)
        *tail = '\0';
}

static double seconds_of(struct timespec time)
{
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* The inode's time counts too: installers and `cp -p` keep an old time of modification. */
static bool changed_after_start(const char *path, const json_t *process)
{
    const json_t *const start = json_object_get(process, "started_at");
    const double latest_start = json_number_value(start) + (json_is_integer(start) ? 1 : 0);
    struct stat status;
    return stat(path, &status) != 0 || seconds_of(status.st_mtim) > latest_start ||
           seconds_of(status.st_ctim) > latest_start;
}

/* Takes over the path. Returns NULL, or why the file cannot be used. */
static const char *open_binary(struct elf_file *binary, char *path, const char *build_id,
                               const json_t *process)
{
    *binary = elf_file_at(path);
    if (!binary->elf)
        return errno == ENOEXEC ? "not an ELF file" : strerror(errno);
    const char *problem = NULL;
    if (!elf_file_has_build_id(binary->elf, build_id))
        problem = "changed since the run (its build id differs)";
    else if (!build_id && changed_after_start(binary->path, process))
        problem = "may have changed since the run (it is newer, and has no build id to tell by)";
    if (problem)
        elf_file_close(binary);
    return problem;
}

struct module *module_open(const json_t *entry, const json_t *process, struct search_path search)
{
    struct module *const module = allocated(calloc(1, sizeof *module));
    char *const path = path_of(entry);
    const char *const build_id = string_at(entry, "build_id", NULL);
    if (build_id)
        drop_deleted_mark(path);
    if (search.root)
        open_binary(&module->binary, formatted("%s/%s", search.root, path), build_id, process);
    const char *const problem =
        module->binary.elf ? NULL : open_binary(&module->binary, copy_of(path), build_id, process);
    module->debug_file = open_debug_file(search, build_id, module->binary);
    if (problem && !module->debug_file.elf) {
        progress_end();
        say("warning: %s: %s; its frames get no names", path, problem);
    }
    free(path);

    module->debug_info = debug_info_open(module->debug_file, search);
    if (!module->debug_info)
        module->debug_info = debug_info_open(module->binary, search);
    module->symbols = symbol_table_read(module->binary.elf, module->debug_file.elf);
    return module;
}

void module_close(struct module *module)
{
    if (!module)
        return;
    symbol_table_free(&module->symbols);
    debug_info_close(module->debug_info);
    elf_file_close(&module->debug_file);
    elf_file_close(&module->binary);
    free(module);
}

/* A mangled name has the namespace and class, which DWARF's plain name lacks. For C the plain name
 * is the better one: the symbol may be an internal alias. */
static char *best_name(const struct source_place *place, const char *symbol)
{
    char *name = demangled(place->linkage_name);
    if (!name)
        name = demangled(symbol);
    if (!name && place->name)
        name = copy_of(place->name);
    if (!name && symbol)
        name = undecorated(symbol);
    return name;
}

/* JSON can only hold UTF-8, and names in a binary can be any bytes. */
static json_t *string_or_null(const char *string)
{
    json_t *value = string ? json_string(string) : json_null();
    if (!value) {
        char *const escaped = printable(string);
        value = json_string(escaped);
        free(escaped);
    }
    return value;
}

json_t *module_places(struct module *module, uint64_t return_address)
{
    /* The return address itself may already belong to the next line or function. */
    const uint64_t address = return_address - 1;
    struct source_place places[MAX_INLINE_DEPTH];
    const size_t count = debug_info_find(module->debug_info, address, places);
    json_t *const list = json_array();
    for (size_t i = 0; i < count; i++) {
        const char *const symbol =
            i + 1 == count ? symbol_table_find(&module->symbols, address) : NULL;
        char *const name = best_name(&places[i], symbol);
        json_array_append_new(
            list, json_pack("{so so so}", "function", string_or_null(name), "file",
                            string_or_null(places[i].file), "line",
                            places[i].line ? json_integer(places[i].line) : json_null()));
        free(name);
    }
    return list;
}
