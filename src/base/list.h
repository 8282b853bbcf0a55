/* Intrusive circular lists. All zero is the empty list. */
#pragma once

#include "base/macros.h"

struct link {
    struct link *next;
    struct link *previous;
};

struct list {
    struct link *first;
};

#define CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

static inline void list_append(struct list *list, struct link *link)
{
    if (!list->first) {
        list->first = link->next = link->previous = link;
        return;
    }
    link->next = list->first;
    link->previous = list->first->previous;
    link->previous->next = link;
    link->next->previous = link;
}

static inline void list_prepend(struct list *list, struct link *link)
{
    list_append(list, link);
    list->first = link;
}

static inline void list_remove(struct list *list, struct link *link)
{
    link->previous->next = link->next;
    link->next->previous = link->previous;
    if (list->first == link)
        list->first = link->next == link ? NULL : link->next;
}

/* Removes and returns the first link, or NULL. */
static inline struct link *list_take(struct list *list)
{
    struct link *const first = list->first;
    if (first)
        list_remove(list, first);
    return first;
}
