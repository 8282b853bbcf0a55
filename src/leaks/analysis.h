/* The life of a snapshot: it marks from the roots, sorts out what is left, and answers. */
#pragma once

#include "leaks/program_roots.h"

struct analysis {
    struct program_roots roots; /* but for the mappings */
    size_t threads;
    bool dooms;
};

/* The body of a snapshot process. Its context is a struct analysis. */
void analyse_snapshot(void *analysis);
