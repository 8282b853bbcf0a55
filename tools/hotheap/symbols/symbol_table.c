#include "symbols/symbol_table.h"

#include "support/memory.h"

#include <stdlib.h>

/* Of a function's aliases, people know the exported one with no leading underscore. */
static unsigned familiarity(const GElf_Sym *symbol, const char *name)
{
    return (GELF_ST_BIND(symbol->st_info) != STB_LOCAL ? 2U : 0U) + (name[0] != '_' ? 1U : 0U);
}

static void add_section(struct symbol_table *table, Elf *elf, Elf_Data *data, size_t strings)
{
    GElf_Sym symbol;
    for (int i = 0; gelf_getsym(data, i, &symbol); i++) {
        const int type = GELF_ST_TYPE(symbol.st_info);
        if ((type != STT_FUNC && type != STT_GNU_IFUNC) || symbol.st_shndx == SHN_UNDEF)
            continue;
        const char *const name = elf_strptr(elf, strings, symbol.st_name);
        if (!name || !*name)
            continue;
        ranges_add(&table->ranges, (struct range){symbol.st_value, symbol.st_value + symbol.st_size,
                                                  table->count, familiarity(&symbol, name)});
        table->names = with_room(table->names, table->count, sizeof *table->names);
        table->names[table->count++] = name;
    }
}

static void add_file(struct symbol_table *table, Elf *elf)
{
    for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
        GElf_Shdr header;
        if (gelf_getshdr(section, &header) &&
            (header.sh_type == SHT_SYMTAB || header.sh_type == SHT_DYNSYM))
            add_section(table, elf, elf_getdata(section, NULL), header.sh_link);
    }
}

struct symbol_table symbol_table_read(Elf *binary, Elf *debug_file)
{
    struct symbol_table table = {0};
    add_file(&table, binary);
    add_file(&table, debug_file);
    ranges_sort(&table.ranges);
    return table;
}

void symbol_table_free(struct symbol_table *table)
{
    free(table->ranges.all);
    free(table->names);
}

const char *symbol_table_find(const struct symbol_table *table, uint64_t address)
{
    const struct range *const range = ranges_find(&table->ranges, address);
    return range ? table->names[range->item] : NULL;
}
