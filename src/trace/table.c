#include "trace/table.h"

#include "base/bits.h"
#include "os/vm.h"

#include <string.h>

enum {
    LEAST_CAPACITY = 32
};

static uintptr_t *entry_at(const struct table *table, size_t index)
{
    return (uintptr_t *)(table->entries + (index & (table->capacity - 1)) * table->entry_size);
}

static size_t home_of(const struct table *table, uintptr_t key)
{
    return hash_to_bits(key, (unsigned)lowest_bit(table->capacity));
}

/* The key's entry, or the empty one where it belongs. */
static uintptr_t *place_of(const struct table *table, uintptr_t key)
{
    for (size_t index = home_of(table, key);; index++)
        if (*entry_at(table, index) == key || *entry_at(table, index) == 0)
            return entry_at(table, index);
}

static size_t mapped_size(const struct table *table)
{
    return align_up(table->capacity * table->entry_size, vm_page_size());
}

static bool resize(struct table *table, size_t capacity)
{
    struct table resized = {table->entry_size, table->count, capacity, NULL};
    resized.entries = vm_map(mapped_size(&resized), 0);
    if (!resized.entries)
        return false;
    for (const uintptr_t *key = NULL; (key = table_next(table, key));)
        memcpy(place_of(&resized, *key), key, table->entry_size);
    vm_unmap(range_at(table->entries, mapped_size(table)));
    *table = resized;
    return true;
}

static void shrink_if_sparse(struct table *table)
{
    if (table->capacity > LEAST_CAPACITY && table->count < table->capacity / 8)
        resize(table, table->capacity / 2);
}

void *table_find(const struct table *table, uintptr_t key)
{
    uintptr_t *const entry = table->count ? place_of(table, key) : NULL;
    return entry && *entry ? entry : NULL;
}

void *table_add(struct table *table, uintptr_t key)
{
    uintptr_t *entry = table_find(table, key);
    if (entry)
        return entry;
    if (table->count >= table->capacity / 2 &&
        !resize(table, max_size(2 * table->capacity, LEAST_CAPACITY)))
        return NULL;
    entry = place_of(table, key);
    *entry = key;
    table->count++;
    return entry;
}

/* Later entries move up into the hole, unless that would put them before their home. */
void table_remove(struct table *table, void *entry)
{
    size_t hole = (size_t)((char *)entry - table->entries) / table->entry_size;
    for (size_t index = hole + 1; *entry_at(table, index); index++) {
        const size_t from_home =
            (index - home_of(table, *entry_at(table, index))) % table->capacity;
        if (from_home >= index - hole) {
            memcpy(entry_at(table, hole), entry_at(table, index), table->entry_size);
            hole = index;
        }
    }
    memset(entry_at(table, hole), 0, table->entry_size);
    table->count--;
    shrink_if_sparse(table);
}

void table_clear(struct table *table)
{
    shrink_if_sparse(table);
    if (table->entries)
        memset(table->entries, 0, table->capacity * table->entry_size);
    table->count = 0;
}

void *table_next(const struct table *table, const void *entry)
{
    const size_t size = table->entry_size;
    size_t offset = entry ? (size_t)((const char *)entry - table->entries) + size : 0;
    for (; offset < table->capacity * size; offset += size)
        if (*(const uintptr_t *)(table->entries + offset))
            return table->entries + offset;
    return NULL;
}
