/* The parts of advice_for. Each knows one subject. */
#pragma once

#include "analysis/advice.h"
#include "analysis/places.h"
#include "analysis/view.h"

struct advising {
    const json_t *report;
    enum view view;
    struct places *places;
    double worthwhile_bytes; /* less is not worth a change, in a heap of this size */
    struct advice_list list;
};

/* Copies the option. The format makes the advice's text. */
void advise(struct advising *advising, struct advice advice, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The same, with a text in which the name of the advice's site stands between two parts. A
 * site gets only the first advice that names it. */
void advise_on_site(struct advising *advising, struct advice advice, const char *before,
                    const char *after);

/* Whether the run had this value. False if the report does not say. */
bool option_is(const json_t *report, const char *name, const char *value);

void advise_on_idle_memory(struct advising *advising);
void advise_on_leaks(struct advising *advising);
void advise_on_handles(struct advising *advising);
void advise_on_managed_heap(struct advising *advising);
void advise_on_nodes(struct advising *advising);
