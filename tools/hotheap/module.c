#include "module.h"

#include "debug_info.h"
#include "elf_file.h"
#include "function_names.h"
#include "memory.h"
#include "progress.h"
#include "report.h"
#include "symbol_table.h"
#include "terminal.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct module {
    Elf *binary;
    Elf *debug_file;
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

static bool modified_after(const char *path, const json_t *process)
{
    /* The start is rounded down to a second. */
    const double end = number_at(process, "started_at") + number_at(process, "elapsed_seconds") + 1;
    struct stat status;
    return has_number(process, "started_at") && stat(path, &status) == 0 &&
           (double)status.st_mtime > end;
}

/* Returns NULL, or why the file cannot be used. */
static const char *open_binary(struct module *module, const char *path, const char *build_id,
                               const json_t *process)
{
    Elf *const elf = elf_file_open(path);
    if (!elf)
        return errno == ENOEXEC ? "not an ELF file" : strerror(errno);
    const char *problem = NULL;
    if (!elf_file_has_build_id(elf, build_id))
        problem = "changed since the run (its build id differs)";
    else if (!build_id && modified_after(path, process))
        problem = "changed since the run (it has no build id, and is newer)";
    if (problem)
        elf_end(elf);
    else
        module->binary = elf;
    return problem;
}

struct module *module_open(const json_t *entry, const json_t *process, const char *debug_folder)
{
    struct module *const module = allocated(calloc(1, sizeof *module));
    char *const path = path_of(entry);
    const char *const build_id = string_at(entry, "build_id", NULL);
    const char *const problem = open_binary(module, path, build_id, process);
    module->debug_file = elf_file_open_debug(build_id, debug_folder, module->binary, path);
    if (problem && !module->debug_file) {
        progress_end();
        say("warning: %s: %s; its frames get no names", path, problem);
    }
    free(path);

    module->debug_info = debug_info_open(module->debug_file);
    if (!module->debug_info)
        module->debug_info = debug_info_open(module->binary);
    module->symbols = symbol_table_read(module->binary, module->debug_file);
    return module;
}

void module_close(struct module *module)
{
    if (!module)
        return;
    symbol_table_free(&module->symbols);
    debug_info_close(module->debug_info);
    elf_end(module->debug_file);
    elf_end(module->binary);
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
