#include "leaks/named_sites.h"

#include "base/options.h"
#include "leaks/array.h"
#include "os/elf_symbols.h"
#include "os/proc.h"
#include "os/process.h"
#include "os/snapshot_process.h"

#include <string.h>

/* Return addresses, in the code of one module. */
struct place {
    const struct module *module;
    struct range addresses;
};

struct lookup {
    struct slice name;
    const struct module *module;
    struct array places;
};

static char executable[PATH_MAX];

/* "libz" and "libz.so" both name libz.so.1, and "parse" names the compiler's parse.part.0. */
static bool is_called(const char *full_name, struct slice name)
{
    return strncmp(full_name, name.start, name.length) == 0 &&
           (full_name[name.length] == '\0' || full_name[name.length] == '.');
}

static bool module_is_called(const struct module *module, struct slice name)
{
    const char *const path = module->path[0] ? module->path : executable;
    return is_called(memchr(name.start, '/', name.length) ? path : basename(path), name);
}

static void add_if_called(const char *function, struct range code, void *context)
{
    struct lookup *const lookup = context;
    const struct place place = {lookup->module, {code.start + 1, code.end + 1}};
    if (is_called(function, lookup->name))
        snapshot_needs(array_add(&lookup->places, &place));
}

static void find_places(struct lookup *lookup)
{
    const struct slice name = lookup->name;
    const char *digits = memmem(name.start, name.length, "+0x", 3);
    if (!digits) {
        module_visit_functions(lookup->module, add_if_called, lookup);
        return;
    }
    const struct slice module_name = {name.start, (size_t)(digits - name.start)};
    digits += 3;
    const uintptr_t address = lookup->module->load_bias + take_number(&digits, 16);
    const struct place place = {lookup->module, {address, address + 1}};
    if (digits == name.start + name.length && module_is_called(lookup->module, module_name))
        snapshot_needs(array_add(&lookup->places, &place));
}

static bool passes_through(const struct site *site, const struct array *places)
{
    const struct place *const all = places->elements;
    for (size_t i = 0; i < places->count; i++)
        for (const struct call_id *call = site->calls; call < site->calls + site->depth; call++)
            if (call_module(*call) == all[i].module &&
                range_holds(all[i].addresses, call_site(*call)->address))
                return true;
    return false;
}

static bool allocates_for_others(const struct module *module)
{
    return module_is_called(module, slice_of("libc.so")) ||
           module_is_called(module, slice_of("libstdc++.so")) ||
           module_is_called(module, slice_of("libc++.so"));
}

static bool belongs_to(const struct site *site, struct slice module_name)
{
    for (const struct call_id *call = site->calls; call < site->calls + site->depth; call++) {
        const struct module *const module = call_module(*call);
        if (module && module_is_called(module, module_name))
            return true;
        if (!module || !allocates_for_others(module))
            break;
    }
    return false;
}

/* Returns whether there are any. */
static bool include_sites(struct slice name, bool *includes)
{
    struct lookup lookup = {name, .places = ARRAY_OF(struct place)};
    for (size_t i = 0; i < module_count(); i++) {
        lookup.module = module_at(i);
        find_places(&lookup);
    }
    bool any = false;
    for (struct site_id id = {0}; id.index < site_count(); id.index++)
        if (passes_through(site_at(id), &lookup.places) || belongs_to(site_at(id), name))
            includes[id.index] = any = true;
    return any;
}

struct named_sites sites_named(struct slice names)
{
    struct text path = text_in(executable, sizeof executable);
    text_add_executable_path(&path);
    struct named_sites sites = {.includes = snapshot_allocate(SITE_LIMIT * sizeof(bool))};
    for (struct slice name; (name = take_name(&names)).length > 0;)
        sites.has_unmatched_name |= !include_sites(name, sites.includes);
    return sites;
}
