#include "managed/memory.h"

#include "managed/handles.h"

void managed_visit_memory(root_visitor *visit, void *context)
{
    for (const struct page *page = space.pages; page < end_of_pages(); page++)
        if (page_kind(page) != PAGE_FREE)
            visit(range_at((void *)page_start(page), PAGE_BYTES), ROOT_DATA, context);
    if (range_length(used_handle_addresses(WEAK)) > 0)
        visit(used_handle_addresses(WEAK), ROOT_DATA, context);
}
