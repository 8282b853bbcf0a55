/* After marking, decides each page's fate: freed, refilled, evacuated or left alone. */
#pragma once

#include "managed/cold_schedule.h"

/* Steps are those of policy/evacuation.h: sixteenths of a page. */
struct sweep_plan {
    size_t refill_bytes;     /* how much allocation is to come before the next sweep */
    size_t last_refill_step; /* fuller pages are never refilled */
    size_t evacuation_end;   /* the first step that is too full to evacuate; 0 for no evacuation */
    double cold_confidence;
    bool relocate_all;
    struct freeze_plan freezing;
};

/* On the pages chosen for the relocation that it has prepared. */
struct candidates {
    size_t live_bytes;
    size_t freezing_bytes; /* the part that is cold, and is to be frozen */
};

struct candidates sweep(struct sweep_plan plan);

enum page_choice {
    ALL_PAGES,
    PAGES_THAT_MAY_LEAVE, /* their nodes, and those that are still to be emptied */
};

/* Prepares a relocation, of which the collector will move nothing new. */
void choose_pages(enum page_choice choice);
