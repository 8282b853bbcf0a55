/* Shelves of records. One is read often, in an order unlike that of its making,
 * and the others seldom. Every shelf has a block from malloc that only a managed object points
 * to, and is held by a range of added roots. */
#include "soak/program/soak.h"

#include "stress/model_block.h"

enum {
    SHELVES = 16,
    RECORDS = 6000,
    PAGES = 600,
    INDEX_BYTES = 6 * MIB,
};

struct record {
    hh_ref text;
    uint64_t tag;
};

struct shelf {
    hh_ref records;
    hh_ref pages; /* an array of struct block */
    uint64_t tag;
};

static struct shelf **shelves;
static struct ballast *ballast;
static char *hot_index; /* every page is read often, so it deserves huge ones */

static size_t text_size(uint64_t tag)
{
    return 1 + tag % 200;
}

static struct record *record_new(uint64_t tag)
{
    struct record *const record = hh_new(HH_TYPE(struct record, text));
    record->tag = tag;
    hh_store(&record->text, memset(hh_new_data(text_size(tag)), (char)tag, text_size(tag)));
    return record;
}

static struct shelf *shelf_new(struct random *random)
{
    struct shelf *const shelf = hh_new(HH_TYPE(struct shelf, records, pages));
    shelf->tag = random_next(random);
    hh_ref *const records = hh_new_refs(RECORDS);
    for (size_t i = 0; i < RECORDS; i++)
        hh_store(&records[i], record_new(shelf->tag + i));
    hh_store(&shelf->records, records);

    struct block *const pages = hh_new_data(PAGES * sizeof *pages);
    for (size_t i = 0; i < PAGES; i++)
        pages[i] = block_new(random, random_below(random, 2 * KIB));
    hh_store(&shelf->pages, pages);
    return shelf;
}

static void shelf_read(struct shelf *shelf, size_t count)
{
    const size_t stride = 2311; /* shares no factor with RECORDS */
    for (size_t i = 0; i < count; i++) {
        const size_t index = i * stride % RECORDS;
        struct record *const record = hh_load((hh_ref *)hh_load(&shelf->records) + index);
        CHECK(record->tag == shelf->tag + index);
        CHECK(is_filled(hh_load(&record->text), (char)record->tag, text_size(record->tag)));
    }
    const struct block *const pages = hh_load(&shelf->pages);
    for (size_t i = 0; i < PAGES && i < count; i++)
        block_check(&pages[i]);
}

void archive_begin(struct random *random)
{
    ballast = grow_heap(SENSED_HEAP_BYTES);
    hot_index = memset(malloc(INDEX_BYTES), 'i', INDEX_BYTES);
    shelves = calloc(SHELVES, sizeof(struct shelf *));
    CHECK(hh_add_roots(shelves, SHELVES * sizeof(struct shelf *)) == 0);
    for (size_t i = 0; i < SHELVES; i++)
        shelves[i] = shelf_new(random);
}

void archive_read(struct random *random)
{
    for (size_t i = 0; i < INDEX_BYTES; i += 4 * KIB)
        CHECK(hot_index[i] == 'i');
    shelf_read(shelves[0], 2 * (size_t)RECORDS);
    if (random_below(random, 8) == 0)
        shelf_read(shelves[random_below(random, SHELVES)], random_below(random, RECORDS / 4));
}

void archive_audit(void)
{
    for (size_t i = 0; i < SHELVES; i++)
        shelf_read(shelves[i], RECORDS);
    free_ballast(ballast);
}
