#include "managed/large_moves.h"

#include "managed/page_pool.h"
#include "managed/statistics.h"
#include "os/numa.h"
#include "os/vm.h"
#include "pages/migrations.h"

/* A huge page moves as a whole, and would take the object's neighbours along. */
static void split_if_shared(uintptr_t address, struct range object)
{
    const struct range frame =
        range_at((void *)align_down(address, HUGE_PAGE_SIZE), HUGE_PAGE_SIZE);
    if (frame.start < object.start || frame.end > object.end)
        vm_split(frame);
}

/* Memory that has never been touched is nowhere, and does not count against the move. */
static bool move_page(struct page *page, struct node node)
{
    struct page_batch batch = {0};
    for (uintptr_t at = page_start(page); at < page_start(page + 1); at += vm_page_size())
        batch.pages[batch.count++] = (void *)at;
    page->has_left_zone = true;
    if (!numa_move(&batch, node))
        return false;
    size_t arrived = 0;
    size_t stayed = 0;
    for (size_t i = 0; i < batch.count; i++) {
        arrived += batch.ids[i] == numa_id(node);
        stayed += batch.ids[i] >= 0 && batch.ids[i] != numa_id(node);
    }
    add_relaxed(&counters.followed_bytes, arrived * vm_page_size());
    migrations_add(MIGRATION_TO_USERS, arrived * vm_page_size());
    migrations_add(MIGRATION_FAILED, stayed * vm_page_size());
    if (stayed <= arrived)
        set_page_node(page, node);
    return stayed <= arrived;
}

bool move_large_object(struct page *first, struct node node, size_t *budget)
{
    struct page *const end = first + pages_for(first->large_size);
    const struct range object = {page_start(first), page_start(end)};
    if (!same_node(first->node, end[-1].node))
        node = end[-1].node;
    for (struct page *page = end; page-- > first;) {
        if (same_node(page->node, node))
            continue;
        if (*budget == 0)
            return false;
        *budget = excess(*budget, PAGE_BYTES);
        split_if_shared(page_start(page), object);
        if (!move_page(page, node))
            break;
    }
    return true;
}
