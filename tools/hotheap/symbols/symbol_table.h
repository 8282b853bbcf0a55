/* Function names from ELF symbol tables, for code that has no debug information. */
#pragma once

#include "symbols/ranges.h"

#include <gelf.h>

struct symbol_table {
    struct ranges ranges;
    const char **names; /* owned by the ELF files */
    size_t count;
};

/* Reads the symbols of a binary and of its debug file. Either may be NULL. */
struct symbol_table symbol_table_read(Elf *binary, Elf *debug_file);
void symbol_table_free(struct symbol_table *table);

/* The symbol that covers the address, or NULL. In a stripped file the nearest symbol before an
 * address mostly belongs to another function, so being near does not count. */
const char *symbol_table_find(const struct symbol_table *table, uint64_t address);
