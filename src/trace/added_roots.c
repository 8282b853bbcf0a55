#include "trace/added_roots.h"

#include "os/no_stop.h"
#include "trace/table.h"
#include "trace/world.h"

#include <errno.h>

struct added_root {
    struct range range; /* its start is the key */
    bool is_stack;
};

static struct lock lock = LOCK_INITIALIZER(LOCK_ROOTS);
static struct table roots = TABLE_OF(struct added_root);

int roots_add(struct range range, bool is_stack)
{
    if (!range.start || range.end < range.start)
        return EINVAL;
    no_stop_begin();
    lock_acquire(&lock);
    struct added_root *const root = table_add(&roots, range.start);
    if (root)
        *root = (struct added_root){range, is_stack};
    lock_release(&lock);
    no_stop_end();
    return root ? 0 : ENOMEM;
}

int roots_remove(uintptr_t start)
{
    no_stop_begin();
    lock_acquire(&lock);
    struct added_root *const root = table_find(&roots, start);
    if (root)
        table_remove(&roots, root);
    lock_release(&lock);
    no_stop_end();
    return root ? 0 : EINVAL;
}

void added_roots_visit(bool stacks, range_visitor *visit, void *context)
{
    for (const struct added_root *root = NULL; (root = table_next(&roots, root));)
        if (root->is_stack == stacks)
            visit(root->range, context);
}

bool added_roots_hold(uintptr_t address, bool only_stacks)
{
    for (const struct added_root *root = NULL; (root = table_next(&roots, root));)
        if (range_holds(root->range, address) && (root->is_stack || !only_stacks))
            return true;
    return false;
}

void added_roots_across_fork(enum fork_stage stage)
{
    lock_across_fork(&lock, stage);
}
