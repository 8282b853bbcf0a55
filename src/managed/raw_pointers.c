#include "managed/raw_pointers.h"

#include "managed/lookup.h"
#include "managed/page_pool.h"
#include "managed/phase.h"
#include "managed/pins.h"
#include "managed/types.h"
#include "trace/world.h"

struct visit {
    pointer_visitor *visitor;
    void *context;
};

void visit_pointers_in(struct range words, pointer_visitor *visit, void *context)
{
    const struct range heap = used_addresses();
    for (const uintptr_t *word = (void *)words.start; word < (uintptr_t *)words.end; word++) {
        const uintptr_t address = address_in(peek(*word));
        if (range_holds(heap, address))
            visit(address, context);
    }
}

static void visit_root_range(struct range words, enum root_kind kind, void *context)
{
    (void)kind;
    const struct visit *const visit = context;
    visit_pointers_in(words, visit->visitor, visit->context);
}

void visit_root_pointers(const struct stopped_world *world, pointer_visitor *visit, void *context)
{
    world_visit_roots(world, visit_root_range, &(struct visit){visit, context});
    visit_pointers_in(pinned_words(), visit, context);
}

static void visit_object(uintptr_t object, uint64_t header, void *context)
{
    if (types[type_index_in(header)]->scan == SCAN_EVERY_WORD)
        visit_root_range(range_at((void *)object, object_size(object, header) - HEADER_SIZE),
                         ROOT_DATA, context);
}

void visit_conservative_pointers(pointer_visitor *visit, void *context)
{
    for (const struct page *page = space.pages; (page = next_conservative_page(page)); page++)
        visit_objects(page, visit_object, &(struct visit){visit, context});
}
