#include "os/loaded_objects.h"

#include "os/readable.h"
#include "os/vm.h"

#include <dlfcn.h>
#include <string.h>
#include <sys/auxv.h>

/* An object that is being loaded is not found until its code can run. One that is being unloaded
 * leaves the list after its memory has gone. */
static bool find_segments(struct loaded_object *object)
{
    struct dl_find_object found;
    if (_dl_find_object(object->link_map->l_ld, &found) != 0)
        return false;
    const ElfW(Ehdr) *const header = found.dlfo_map_start;
    if (!range_is_readable(range_at(header, sizeof *header)) ||
        memcmp(header->e_ident, ELFMAG, SELFMAG) != 0)
        return false;
    object->segments = (const void *)((const char *)header + header->e_phoff);
    object->segment_count = header->e_phnum;
    const struct range table = range_at(object->segments, header->e_phnum * sizeof(ElfW(Phdr)));
    return table.end <= (uintptr_t)header + vm_page_size() || range_is_readable(table);
}

static void visit_namespace(struct link_map *map, loaded_object_visitor *visit, void *context)
{
    for (; map; map = map->l_next) {
        struct loaded_object object = {map->l_name, map->l_addr, .link_map = map};
        if (map == _r_debug.r_map) {
            object.segments = (const void *)getauxval(AT_PHDR);
            object.segment_count = getauxval(AT_PHNUM);
        } else if (!find_segments(&object)) {
            continue;
        }
        visit(&object, context);
    }
}

/* _r_debug itself may be the executable's copy, which has only the first namespace. */
static const struct r_debug_extended *further_namespaces(void)
{
    for (const ElfW(Dyn) *entry = _r_debug.r_map->l_ld; entry && entry->d_tag != DT_NULL; entry++) {
        const struct r_debug_extended *const first = (const void *)entry->d_un.d_ptr;
        if (entry->d_tag == DT_DEBUG && first && first->base.r_version >= 2)
            return first->r_next;
    }
    return NULL;
}

void loaded_objects_visit(loaded_object_visitor *visit, void *context)
{
    visit_namespace(_r_debug.r_map, visit, context);
    for (const struct r_debug_extended *space = further_namespaces(); space; space = space->r_next)
        visit_namespace(space->base.r_map, visit, context);
}

/* This request takes no lock and cannot fail, so it allocates no message. */
size_t loaded_object_module_id(const struct loaded_object *object)
{
    size_t id = 0;
    dlinfo(object->link_map, RTLD_DI_TLS_MODID, &id);
    return id;
}

bool loaded_object_is_this_library(const struct loaded_object *object)
{
    return object->link_map->l_ld == _DYNAMIC;
}
