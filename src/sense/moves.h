/* Sends the heap's pages to other nodes, within one budget for all purposes. Only the background
 * thread calls this. */
#pragma once

#include "base/duration.h"
#include "base/node.h"
#include "malloc/spans.h"
#include "pages/migrations.h"

struct move {
    struct node_set from; /* pages on other nodes stay */
    struct node to;
    enum migration kind;
};

struct move_result {
    size_t moved_bytes;
    size_t failed_bytes;
};

/* Takes a span or a part of one, and does nothing if that is no longer current. */
struct move_result move_span(const struct span *span, struct move move);

/* Whether the budget allows another move now, and when it will allow several. */
bool moves_are_affordable(void);
struct moment moves_resume_at(void);

/* A pass over all spans that stops whenever the budget is used up. */
struct tour {
    bool is_on;
    uintptr_t segment; /* in which the next span's slab or block starts */
    uintptr_t cursor;  /* the end of the latest span */
};

#define NEW_TOUR ((struct tour){.is_on = true})

void tour_go_on(struct tour *tour, void (*visit)(const struct span *span));
