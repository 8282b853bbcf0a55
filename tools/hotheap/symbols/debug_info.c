#include "symbols/debug_info.h"

#include "support/memory.h"
#include "support/progress.h"
#include "support/terminal.h"
#include "symbols/ranges.h"

#include <dwarf.h>
#include <elfutils/libdwelf.h>
#include <stdbool.h>
#include <stdlib.h>

struct unit {
    Dwarf_Die root;
    Dwarf_Die contents; /* the root, or its other half in a .dwo file */
    bool indexed;
    struct ranges function_ranges;
    Dwarf_Die *functions;
    size_t function_count;
};

/* libdw's own look-up by address needs .debug_aranges, which clang does not write. */
struct debug_info {
    Dwarf *dwarf;
    struct elf_file shared_file; /* made by dwz */
    Dwarf *shared;
    struct ranges unit_ranges;
    struct unit *units;
    size_t unit_count;
};

static void add_ranges(struct ranges *ranges, Dwarf_Die *entry, size_t item)
{
    Dwarf_Addr base, start, end;
    for (ptrdiff_t next = 0; (next = dwarf_ranges(entry, next, &base, &start, &end)) > 0;)
        ranges_add(ranges, (struct range){.start = start, .end = end, .item = item});
}

static Dwarf *dwarf_of(struct elf_file file)
{
    return file.elf ? dwarf_begin_elf(file.elf, DWARF_C_READ, NULL) : NULL;
}

/* Left to itself, libdw takes any file that has the right name, and its strings are wrong names. */
static bool attach_shared_file(struct debug_info *info, struct elf_file file,
                               struct search_path search)
{
    const char *link;
    const void *bytes;
    const ssize_t length = dwelf_dwarf_gnu_debugaltlink(info->dwarf, &link, &bytes);
    if (length <= 0)
        return true;
    char *const build_id = build_id_text(bytes, (size_t)length);
    info->shared_file = open_shared_debug_file(search, build_id, file, link);
    free(build_id);
    info->shared = dwarf_of(info->shared_file);
    if (info->shared) {
        dwarf_setalt(info->dwarf, info->shared);
        return true;
    }
    progress_end();
    say("warning: %s: it needs %s, which is missing or has changed; its frames get no lines",
        file.path, link);
    return false;
}

struct debug_info *debug_info_open(struct elf_file file, struct search_path search)
{
    Dwarf *const dwarf = dwarf_of(file);
    if (!dwarf)
        return NULL;
    struct debug_info *const info = allocated(calloc(1, sizeof *info));
    info->dwarf = dwarf;
    if (!attach_shared_file(info, file, search)) {
        debug_info_close(info);
        return NULL;
    }
    Dwarf_Die root, split;
    uint8_t type;
    for (Dwarf_CU *unit = NULL;
         dwarf_get_units(dwarf, unit, &unit, NULL, &type, &root, &split) == 0;) {
        if (!root.addr)
            continue;
        add_ranges(&info->unit_ranges, &root, info->unit_count);
        info->units = with_room(info->units, info->unit_count, sizeof *info->units);
        info->units[info->unit_count++] = (struct unit){
            .root = root, .contents = type == DW_UT_skeleton && split.addr ? split : root};
    }
    ranges_sort(&info->unit_ranges);
    return info;
}

void debug_info_close(struct debug_info *info)
{
    if (!info)
        return;
    for (size_t i = 0; i < info->unit_count; i++) {
        free(info->units[i].function_ranges.all);
        free(info->units[i].functions);
    }
    free(info->units);
    free(info->unit_ranges.all);
    dwarf_end(info->dwarf);
    dwarf_end(info->shared);
    elf_file_close(&info->shared_file);
    free(info);
}

static int add_function(Dwarf_Die *function, void *context)
{
    struct unit *const unit = context;
    add_ranges(&unit->function_ranges, function, unit->function_count);
    unit->functions = with_room(unit->functions, unit->function_count, sizeof *function);
    unit->functions[unit->function_count++] = *function;
    return DWARF_CB_OK;
}

static const Dwarf_Die *function_at(struct unit *unit, uint64_t address)
{
    if (!unit->indexed) {
        dwarf_getfuncs(&unit->contents, add_function, unit, 0);
        ranges_sort(&unit->function_ranges);
        unit->indexed = true;
    }
    const struct range *const range = ranges_find(&unit->function_ranges, address);
    return range ? &unit->functions[range->item] : NULL;
}

/* Moves `scope` to the block or inlined call within it that covers the address. */
static bool descend(Dwarf_Die *scope, uint64_t address)
{
    for (int end = dwarf_child(scope, scope); end == 0; end = dwarf_siblingof(scope, scope))
        if (dwarf_haspc(scope, address) > 0)
            return true;
    return false;
}

/* The function and the inlined calls that cover the address, outermost first. */
static size_t find_calls(struct unit *unit, uint64_t address, Dwarf_Die calls[MAX_INLINE_DEPTH])
{
    const Dwarf_Die *const function = function_at(unit, address);
    if (!function)
        return 0;
    Dwarf_Die scope = *function;
    size_t count = 0;
    calls[count++] = scope;
    while (descend(&scope, address)) {
        if (dwarf_tag(&scope) != DW_TAG_inlined_subroutine)
            continue;
        /* The line table speaks of the innermost call, so that one must stay. */
        if (count == MAX_INLINE_DEPTH)
            count--;
        calls[count++] = scope;
    }
    return count;
}

static const char *string_attribute(Dwarf_Die *entry, unsigned name)
{
    Dwarf_Attribute attribute;
    return dwarf_formstring(dwarf_attr_integrate(entry, name, &attribute));
}

static void set_names(struct source_place *place, Dwarf_Die *function)
{
    place->name = string_attribute(function, DW_AT_name);
    place->linkage_name = string_attribute(function, DW_AT_linkage_name);
    if (!place->linkage_name)
        place->linkage_name = string_attribute(function, DW_AT_MIPS_linkage_name);
}

static struct source_place place_of_address(struct unit *unit, uint64_t address)
{
    Dwarf_Line *const line = dwarf_getsrc_die(&unit->root, address);
    int number;
    if (!line || dwarf_lineno(line, &number) != 0)
        return (struct source_place){0};
    return (struct source_place){.file = dwarf_linesrc(line, NULL, NULL), .line = (unsigned)number};
}

static struct source_place place_of_call(struct unit *unit, Dwarf_Die *call)
{
    struct source_place place = {0};
    Dwarf_Attribute attribute;
    Dwarf_Word number;
    Dwarf_Files *files;
    if (dwarf_formudata(dwarf_attr(call, DW_AT_call_line, &attribute), &number) == 0)
        place.line = (unsigned)number;
    if (dwarf_formudata(dwarf_attr(call, DW_AT_call_file, &attribute), &number) == 0 &&
        dwarf_getsrcfiles(&unit->root, &files, NULL) == 0)
        place.file = dwarf_filesrc(files, number, NULL, NULL);
    return place;
}

size_t debug_info_find(struct debug_info *info, uint64_t address,
                       struct source_place places[MAX_INLINE_DEPTH])
{
    const struct range *const range = info ? ranges_find(&info->unit_ranges, address) : NULL;
    places[0] = (struct source_place){0};
    if (!range)
        return 1;
    struct unit *const unit = &info->units[range->item];
    places[0] = place_of_address(unit, address);

    Dwarf_Die calls[MAX_INLINE_DEPTH];
    const size_t count = find_calls(unit, address, calls);
    for (size_t i = 0; i < count; i++) {
        if (i > 0)
            places[i] = place_of_call(unit, &calls[count - i]);
        set_names(&places[i], &calls[count - 1 - i]);
    }
    return count > 0 ? count : 1;
}
