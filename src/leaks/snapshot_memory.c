#include "leaks/snapshot_memory.h"

#include "os/snapshot_process.h"

#include <errno.h>

void snapshot_memory_drop(const struct capture *capture)
{
    const struct listed_mapping *const all = capture->mappings.elements;
    for (size_t i = 0; i < capture->mappings.count; i++)
        if (all[i].is_dropped)
            snapshot_blank(all[i].mapping.range);
}

static int add_own_mapping(const struct mapping *mapping, void *own)
{
    return array_add(own, mapping) ? 0 : ENOMEM;
}

/* Holes are filled before the snapshot maps anything, which might land in one. */
static int fill_holes(const struct capture *capture)
{
    const struct listed_mapping *const all = capture->mappings.elements;
    for (const struct listed_mapping *listed = all; listed < all + capture->mappings.count;
         listed++) {
        if (snapshot_has(listed->mapping.range))
            continue;
        if (!listed->is_captured)
            return ESTALE;
        snapshot_blank(listed->mapping.range);
    }
    return 0;
}

static bool was_captured(const struct capture *capture, struct range range)
{
    const struct listed_mapping *const all = capture->mappings.elements;
    for (size_t i = 0; i < capture->mappings.count; i++)
        if (!all[i].is_captured && ranges_overlap(all[i].mapping.range, range))
            return false;
    return true;
}

int snapshot_memory_prepare(const struct capture *capture, struct array *own)
{
    int error = fill_holes(capture);
    if (!error)
        error = memory_map_visit(MAP_IN_DETAIL, add_own_mapping, own);
    const struct mapping *const mappings = own->elements;
    for (size_t i = 0; i < own->count && !error; i++) {
        if (mappings[i].is_unforked && !was_captured(capture, mappings[i].range))
            error = ESTALE;
        else if (mappings[i].has_private_pages && !mappings[i].is_device)
            snapshot_make_readable(&mappings[i]);
    }
    return error;
}
