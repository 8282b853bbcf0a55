/* The program of docs/leaks.md: it loses a buffer and a list. */
#include <stdlib.h>
#include <string.h>

struct item {
    struct item *next;
    char text[40];
};

static struct item *read_list(int length)
{
    struct item *list = NULL;
    for (int i = 0; i < length; i++) {
        struct item *const item = malloc(sizeof *item);
        if (!item)
            abort();
        item->next = list;
        list = item;
    }
    return list;
}

/* A stale pointer there would hide a part of the list. */
__attribute__((noinline)) static void clear_stack(void)
{
    char below[65536];
    explicit_bzero(below, sizeof below);
}

static void *volatile latest;

int main(void)
{
    latest = malloc(100000);
    latest = read_list(10);
    latest = NULL;
    clear_stack();
    return 0;
}
