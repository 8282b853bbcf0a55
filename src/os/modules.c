#include "os/modules.h"

#include "base/atomic.h"
#include "base/notes.h"
#include "os/process.h"
#include "os/vm.h"

#include <dlfcn.h>
#include <link.h>
#include <string.h>
#include <sys/auxv.h>

static struct module modules[MODULE_LIMIT];
static _Atomic size_t count; /* the release that raises it publishes the entry to module_count */

static char paths[MODULE_LIMIT * 128];
static size_t paths_used;

size_t module_count(void)
{
    return load_acquire(&count);
}

const struct module *module_at(size_t index)
{
    return &modules[index];
}

size_t module_index(const struct module *module)
{
    return (size_t)(module - modules);
}

static void read_build_id(struct module *module, const ElfW(Phdr) * segment)
{
    const size_t alignment = max_size(segment->p_align, 4);
    uintptr_t cursor = module->load_bias + segment->p_vaddr;
    const uintptr_t end = cursor + segment->p_memsz;
    while (cursor + sizeof(ElfW(Nhdr)) <= end) {
        const ElfW(Nhdr) *const note = (const void *)cursor;
        const uintptr_t payload = align_up((uintptr_t)(note + 1) + note->n_namesz, alignment);
        if (note->n_type == NT_GNU_BUILD_ID && note->n_namesz == 4 &&
            note->n_descsz <= BUILD_ID_LIMIT && payload + note->n_descsz <= end &&
            memcmp(note + 1, "GNU", 4) == 0) {
            memcpy(module->build_id, (const void *)payload, note->n_descsz);
            module->build_id_size = (uint8_t)note->n_descsz;
            return;
        }
        cursor = align_up(payload + note->n_descsz, alignment);
    }
}

static void find_build_id(struct module *module, bool is_executable)
{
    const ElfW(Phdr) *segments = (const void *)getauxval(AT_PHDR);
    size_t segment_count = getauxval(AT_PHNUM);
    if (!is_executable) {
        const ElfW(Ehdr) *const header = (const void *)module->addresses.start;
        if (memcmp(header->e_ident, ELFMAG, SELFMAG) != 0 ||
            header->e_phoff + header->e_phnum * sizeof *segments > vm_page_size())
            return;
        segments = (const void *)(module->addresses.start + header->e_phoff);
        segment_count = header->e_phnum;
    }
    for (size_t i = 0; i < segment_count; i++)
        if (segments[i].p_type == PT_NOTE &&
            (is_executable ||
             range_holds(module->addresses, module->load_bias + segments[i].p_vaddr)))
            read_build_id(module, &segments[i]);
}

static const char *keep_path(const char *name)
{
    if (!name[0])
        return "";
    struct text path = text_in(paths + paths_used, sizeof paths - paths_used);
    if (strchr(name, '/'))
        text_add_absolute_path(&path, name);
    else
        text_add(&path, name);
    if (path.cut || paths_used + path.length + 1 == sizeof paths)
        return NULL;
    paths_used += path.length + 1;
    return path.buffer;
}

static bool is_same(const struct module *module, const struct dl_find_object *object)
{
    return module->link_map == object->dlfo_link_map &&
           module->addresses.start == (uintptr_t)object->dlfo_map_start &&
           module->addresses.end == (uintptr_t)object->dlfo_map_end &&
           module->unwind_table == object->dlfo_eh_frame;
}

static const struct module *add_module(const struct dl_find_object *object)
{
    const size_t index = load_relaxed(&count);
    const char *const path = index < MODULE_LIMIT ? keep_path(object->dlfo_link_map->l_name) : NULL;
    if (!path) {
        note_set(NOTE_TABLE_FULL, 0);
        return NULL;
    }
    modules[index] = (struct module){
        .addresses = {(uintptr_t)object->dlfo_map_start, (uintptr_t)object->dlfo_map_end},
        .load_bias = object->dlfo_link_map->l_addr,
        .unwind_table = object->dlfo_eh_frame,
        .link_map = object->dlfo_link_map,
        .path = path,
    };
    find_build_id(&modules[index], !path[0]);
    store_release(&count, index + 1);
    return &modules[index];
}

const struct module *module_holding(uintptr_t address)
{
    struct dl_find_object object;
    if (_dl_find_object((void *)address, &object) != 0)
        return NULL;
    for (size_t i = load_relaxed(&count); i-- > 0;)
        if (!modules[i].unloaded && is_same(&modules[i], &object))
            return &modules[i];
    return add_module(&object);
}

bool modules_notice_unloads(void)
{
    bool any = false;
    for (struct module *module = modules; module < modules + load_relaxed(&count); module++) {
        struct dl_find_object object;
        if (module->unloaded || (_dl_find_object((void *)module->addresses.start, &object) == 0 &&
                                 is_same(module, &object)))
            continue;
        module->unloaded = any = true;
    }
    return any;
}

bool address_is_in_module(uintptr_t address)
{
    struct dl_find_object object;
    return _dl_find_object((void *)address, &object) == 0;
}

bool address_is_in_loader(uintptr_t address)
{
    struct dl_find_object object;
    return _dl_find_object((void *)address, &object) == 0 &&
           object.dlfo_link_map->l_addr == _r_debug.r_ldbase && _r_debug.r_ldbase != 0;
}
