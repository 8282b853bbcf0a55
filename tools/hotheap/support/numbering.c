#include "support/numbering.h"

#include "support/memory.h"

#include <libiberty/hashtab.h>
#include <stdlib.h>
#include <string.h>

struct entry {
    const void *key; /* `copy`, except in the entry that is being looked for */
    size_t length;
    size_t number;
    hashval_t hash;
    char copy[];
};

struct numbering {
    htab_t table;
    struct entry **entries;
    size_t count;
};

static hashval_t hash_of(const void *entry)
{
    return ((const struct entry *)entry)->hash;
}

static int have_same_key(const void *left, const void *right)
{
    const struct entry *const a = left;
    const struct entry *const b = right;
    return a->hash == b->hash && a->length == b->length && memcmp(a->key, b->key, a->length) == 0;
}

struct numbering *numbering_new(void)
{
    struct numbering *const numbering = allocated(calloc(1, sizeof *numbering));
    numbering->table = allocated(htab_try_create(0, hash_of, have_same_key, free));
    return numbering;
}

void numbering_free(struct numbering *numbering)
{
    htab_delete(numbering->table);
    free(numbering->entries);
    free(numbering);
}

size_t number_of(struct numbering *numbering, const void *key, size_t length)
{
    const struct entry wanted = {key, length, numbering->count, iterative_hash(key, length, 0)};
    void **const slot = allocated(htab_find_slot(numbering->table, &wanted, INSERT));
    if (*slot)
        return ((const struct entry *)*slot)->number;
    struct entry *const entry = *slot = allocated(malloc(sizeof *entry + length + 1));
    *entry = wanted;
    entry->key = memcpy(entry->copy, key, length);
    entry->copy[length] = '\0';
    numbering->entries = with_room(numbering->entries, numbering->count, sizeof(struct entry *));
    numbering->entries[numbering->count] = entry;
    return numbering->count++;
}

size_t number_of_string(struct numbering *numbering, const char *string)
{
    return number_of(numbering, string, strlen(string));
}

size_t number_of_amount(struct numbering *numbering, double amount)
{
    return number_of(numbering, &amount, sizeof amount);
}

size_t numbering_count(const struct numbering *numbering)
{
    return numbering->count;
}

const char *numbered_key(const struct numbering *numbering, size_t number)
{
    return numbering->entries[number]->copy;
}
