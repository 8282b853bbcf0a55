/* Known leaks, and blocks that only look like leaks. It does not know of hotheap, so that other
 * tools can judge it too. Each function is a site. */
#include "address_holes.h"
#include "programs/support.h"

#include <pthread.h>

struct node {
    struct node *left, *right;
    char filling[24];
};

static void *volatile kept[4];
static __thread void *volatile kept_by_thread;

#define NEW_NODE() ((struct node *)opaque(calloc(1, sizeof(struct node))))

OWN_FRAME static void lose_one(void)
{
    opaque(malloc(24));
}

OWN_FRAME static void lose_empty(void)
{
    opaque(malloc(opaque_size(0)));
}

OWN_FRAME static void lose_many(void)
{
    for (size_t i = 0; i < 5000; i++) {
        void *const block = opaque(malloc(16 + i % 300));
        if (i % 5 != 0)
            free(block);
    }
}

OWN_FRAME static void lose_large(void)
{
    for (size_t size = 40 * KIB; size < 40 * MIB; size *= 4)
        opaque(malloc(size));
}

OWN_FRAME static void lose_aligned(void)
{
    opaque(aligned_alloc(256, 512));
}

OWN_FRAME static void lose_resized(void)
{
    opaque(realloc(opaque(malloc(10)), 5000));
}

OWN_FRAME static void lose_string(void)
{
    opaque(strdup("lost"));
}

OWN_FRAME static void lose_list(void)
{
    struct node *list = NULL;
    for (size_t i = 0; i < 100; i++) {
        struct node *const node = NEW_NODE();
        node->left = list;
        list = opaque(node);
    }
}

OWN_FRAME static struct node *lose_leaf(void)
{
    return NEW_NODE();
}

OWN_FRAME static struct node *lose_holders(void)
{
    return NEW_NODE();
}

/* Leaves come before and after their holder, and one has two holders. */
OWN_FRAME static void lose_family(void)
{
    struct node *const common = lose_leaf();
    for (size_t i = 0; i < 2; i++) {
        struct node *const holder = lose_holders();
        holder->left = common;
        holder->right = lose_leaf();
        opaque(holder);
    }
}

OWN_FRAME static void lose_ring(void)
{
    struct node *nodes[3];
    for (size_t i = 0; i < 3; i++)
        nodes[i] = NEW_NODE();
    for (size_t i = 0; i < 3; i++)
        nodes[i]->left = nodes[(i + 1) % 3];
    opaque(nodes);
}

OWN_FRAME static void lose_through_freed(void)
{
    struct node *const holder = NEW_NODE();
    holder->right = NEW_NODE();
    free(opaque(holder));
}

OWN_FRAME static void keep_some(void)
{
    struct node *const holder = kept[0] = NEW_NODE();
    holder->left = NEW_NODE();
    kept[1] = (char *)opaque(malloc(100)) + 50;
    kept[2] = (char *)opaque(malloc(MIB)) + 700 * KIB;
    kept_by_thread = NEW_NODE();
}

OWN_FRAME static void scrub(void)
{
    char below[64 * KIB];
    explicit_bzero(below, sizeof below);
}

OWN_FRAME static void *lose_in_thread(void *unused)
{
    opaque(malloc(77));
    scrub();
    return NULL;
}

/* With any argument it only keeps. */
int main(int argc, char **argv)
{
    static void (*const losers[])(void) = {
        lose_one,    lose_empty, lose_many,   lose_large, lose_aligned,       lose_resized,
        lose_string, lose_list,  lose_family, lose_ring,  lose_through_freed,
    };
    keep_some();
    if (argc > 1)
        return (int)strtol(argv[1], NULL, 10);
    for (size_t i = 0; i < COUNT_OF(losers); i++)
        losers[i]();
    pthread_t thread;
    CHECK(pthread_create(&thread, NULL, lose_in_thread, NULL) == 0);
    CHECK(pthread_join(thread, NULL) == 0);
    scrub();
    return 0;
}
