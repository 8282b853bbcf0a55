/* Strict C11 and strict C++11 at once. A test may define MISTAKE as a statement to refuse. */
#include <hotheap.h>

struct node {
    hh_ref left, right, children[4];
    struct node *raw;
    hh_handle handle;
    long key;
};

struct widest {
    hh_ref a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x;
};

int main(void)
{
    const hh_type *const type = HH_TYPE(struct node, left, right, children);
    const hh_type *const widest = HH_TYPE(struct widest, a, b, c, d, e, f, g, h, i, j, k, l, m, n,
                                          o, p, q, r, s, t, u, v, w, x);
    struct node *node = (struct node *)hh_new(type);
    struct node *child = (struct node *)hh_new(type);
    const hh_handle root = hh_handle_new(node);
    child->key = 42;
    hh_store(&node->children[3], child);
#ifdef MISTAKE
    MISTAKE;
#endif
    hh_collect();
    node = (struct node *)hh_deref(root);
    child = (struct node *)hh_load(&node->children[3]);
    hh_handle_release(root);
    return child->key == 42 && hh_new(widest) && hh_new(HH_TYPE(long)) ? 0 : 1;
}
