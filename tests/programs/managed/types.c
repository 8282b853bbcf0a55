/* Declaring types, and allocating each kind of object. Run with relocate_all=on. */
#include "cells.h"

struct mixed {
    char flag;
    hh_ref first;
    uintptr_t number;
    hh_ref row[3];
    double weight;
    hh_ref last;
};

struct vector {
    hh_ref owner;
    size_t length;
    struct cell items[];
};

static void same_layout_is_same_type(char **arguments)
{
    const hh_field field = {0, sizeof(hh_ref)};
    const hh_type *const type = hh_type_define("struct cell", sizeof(struct cell), 8, &field, 1);
    CHECK(type && type == HH_TYPE(struct cell, next));
    CHECK(type != hh_type_define("other", sizeof(struct cell), 8, &field, 1));
    CHECK(type != hh_type_define("struct cell", sizeof(struct cell), 8, NULL, 0));
    CHECK(type != hh_type_define("struct cell", 2 * sizeof(struct cell), 8, &field, 1));
}

static void bad_layouts(char **arguments)
{
    static const hh_field bad_fields[] = {
        {4, 8}, {0, 12}, {32, 8}, {24, 16}, {SIZE_MAX - 7, 16}, {8, SIZE_MAX - 7},
    };
    for (size_t i = 0; i < COUNT_OF(bad_fields); i++)
        FAILS_WITH(EINVAL, !hh_type_define("bad", 32, 8, &bad_fields[i], 1));
    FAILS_WITH(EINVAL, !hh_type_define("no fields", 32, 8, NULL, 1));
    FAILS_WITH(EINVAL, !hh_type_define("over-aligned", 64, 64, NULL, 0));
    FAILS_WITH(EINVAL, !hh_type_define("oddly aligned", 48, 3, NULL, 0));
    FAILS_WITH(EINVAL, !hh_type_define("endless", SIZE_MAX, 1, NULL, 0));
}

static void bad_tails(char **arguments)
{
    const hh_type *const head = HH_TYPE(struct vector, owner);
    FAILS_WITH(EINVAL, !hh_type_with_tail(NULL, 16, hh_type_ref()));
    FAILS_WITH(EINVAL, !hh_type_with_tail(head, 16, NULL));
    FAILS_WITH(EINVAL, !hh_type_with_tail(head, 12, hh_type_ref()));
    FAILS_WITH(EINVAL, !hh_type_with_tail(head, 0, HH_TYPE(struct cell, next)));
    FAILS_WITH(EINVAL, !hh_type_with_tail(head, 16, hh_type_with_tail(head, 16, hh_type_ref())));
}

static void null_type(char **arguments)
{
    FAILS_WITH(EINVAL, !hh_new(NULL));
    FAILS_WITH(EINVAL, !hh_new_array(NULL, 1));
}

static void overflowing_counts(char **arguments)
{
    const hh_type *const cell = HH_TYPE(struct cell, next);
    const hh_type *const vector = hh_type_with_tail(HH_TYPE(struct vector, owner), 16, cell);
    for (size_t less = 0; less < 40; less++) {
        FAILS_WITH(ENOMEM, !hh_new_data(SIZE_MAX - less));
        FAILS_WITH(ENOMEM, !hh_new_conservative(SIZE_MAX - less));
        FAILS_WITH(ENOMEM, !hh_new_refs(SIZE_MAX / sizeof(hh_ref) + 2 - less));
        FAILS_WITH(ENOMEM, !hh_new_array(cell, SIZE_MAX / sizeof(struct cell) + 2 - less));
        FAILS_WITH(ENOMEM, !hh_new_array(vector, SIZE_MAX / sizeof(struct cell) + 2 - less));
    }
    for (int bits = 48; bits < 64; bits++)
        FAILS_WITH(ENOMEM, !hh_new_data((size_t)1 << bits));
    cell_new(0);
}

static void empty_objects_are_distinct(char **arguments)
{
    void *const objects[] = {
        hh_new_data(0),         hh_new_data(0),         hh_new_refs(0),
        hh_new_conservative(0), hh_new_conservative(0), hh_new_array(HH_TYPE(struct cell, next), 0),
    };
    hh_collect();
    for (size_t i = 0; i < COUNT_OF(objects); i++) {
        CHECK(objects[i] && hh_identity_hash(objects[i]) != 0);
        for (size_t j = 0; j < i; j++)
            CHECK(objects[i] != objects[j]);
    }
}

static void reused_memory_is_zeroed(char **arguments)
{
    enum {
        SURVIVORS = 64
    };
    hh_ref *const survivors = hh_new_refs(SURVIVORS);
    for (size_t round = 0; round < 4; round++) {
        for (size_t size = 1, i = 0; size < MIB; size += 1 + size / 16, i++) {
            void *const object = (i + round) % 2 ? hh_new_data(size) : hh_new_conservative(size);
            CHECK(object && (uintptr_t)object % 16 == 0 && is_filled(object, 0, size));
            memset(object, 0xff, size);
            if (i % 3 == 0)
                hh_store(&survivors[i % SURVIVORS], object);
        }
        collect();
    }
}

/* The rest put a cell in every reference, and its old address in a word that is no reference. */

OWN_FRAME static void fill_mixed(struct mixed *mixed, size_t key)
{
    hh_store(&mixed->first, cell_new(key));
    for (size_t i = 0; i < COUNT_OF(mixed->row); i++)
        hh_store(&mixed->row[i], cell_new(key + 1 + i));
    hh_store(&mixed->last, cell_new(key + 4));
    mixed->number = mixed->first.bits;
    mixed->weight = (double)(mixed->number % MIB);
}

static void check_mixed(struct mixed *mixed, size_t key)
{
    cell_checked(hh_load(&mixed->first), key);
    for (size_t i = 0; i < COUNT_OF(mixed->row); i++)
        cell_checked(hh_load(&mixed->row[i]), key + 1 + i);
    cell_checked(hh_load(&mixed->last), key + 4);
    CHECK(mixed->weight == (double)(mixed->number % MIB));
}

static void move_everything(void)
{
    const uint64_t before = bytes_moved();
    collect();
    make_garbage(MIB);
    collect();
    CHECK(bytes_moved() > before);
}

static void arrays_of_structs(char **arguments)
{
    for (size_t count = 1; count < 20000; count *= 7) {
        const hh_handle array =
            hh_handle_new(hh_new_array(HH_TYPE(struct mixed, first, row, last), count));
        for (size_t i = 0; i < count; i++)
            fill_mixed((struct mixed *)hh_deref(array) + i, i);
        move_everything();
        for (size_t i = 0; i < count; i++)
            check_mixed((struct mixed *)hh_deref(array) + i, i);
        hh_handle_release(array);
    }
}

static void tails_of_structs(char **arguments)
{
    const hh_type *const type = hh_type_with_tail(
        HH_TYPE(struct vector, owner), offsetof(struct vector, items), HH_TYPE(struct cell, next));
    make_garbage(KIB);
    for (size_t count = 0; count < 20000; count = 7 * count + 6) {
        struct vector *const vector = hh_new_array(type, count);
        hh_store(&vector->owner, table_new(100));
        vector->length = count;
        for (size_t i = 0; i < count; i++) {
            vector->items[i].key = ~i;
            hh_store(&vector->items[i].next, cell_new(i));
        }
        move_everything();
        table_check(hh_load(&vector->owner), 100, 1);
        CHECK(vector->length == count);
        for (size_t i = 0; i < count; i++)
            CHECK(cell_checked(hh_load(&vector->items[i].next), i)->inverse ==
                  vector->items[i].key);
    }
}

static void struct_larger_than_a_page(char **arguments)
{
    struct huge {
        hh_ref front[100];
        char middle[MIB];
        hh_ref back[100];
    } *const huge = hh_new(HH_TYPE(struct huge, back, front));
    CHECK(huge && is_filled(huge, 0, sizeof *huge));
    memset(huge->middle, 'm', sizeof huge->middle);
    hh_copy_refs(huge->front, table_new(100), 100);
    hh_copy_refs(huge->back, table_new(100), 100);
    move_everything();
    table_check(huge->front, 100, 1);
    table_check(huge->back, 100, 1);
    CHECK(is_filled(huge->middle, 'm', sizeof huge->middle));
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(same_layout_is_same_type),
        SCENARIO(bad_layouts),
        SCENARIO(bad_tails),
        SCENARIO(null_type),
        SCENARIO(overflowing_counts),
        SCENARIO(empty_objects_are_distinct),
        SCENARIO(reused_memory_is_zeroed),
        SCENARIO(arrays_of_structs),
        SCENARIO(tails_of_structs),
        SCENARIO(struct_larger_than_a_page),
    };
    return RUN_SCENARIO(argv, scenarios);
}
