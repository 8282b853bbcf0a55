/* Finds what covers an address: a symbol, a compilation unit or a function. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct range {
    uint64_t start, end;
    size_t item;   /* the owner's index of what lies here */
    unsigned rank; /* among ranges with one start, the highest wins */
};

struct ranges {
    struct range *all;
    size_t count;
};

void ranges_add(struct ranges *ranges, struct range range);

/* Call once, between the last addition and the first search. */
void ranges_sort(struct ranges *ranges);

/* The last range that starts at or before the address, if it reaches that far; else NULL. */
const struct range *ranges_find(const struct ranges *ranges, uint64_t address);
