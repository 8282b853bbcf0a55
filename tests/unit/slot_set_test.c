#include "unit.h"

#include "managed/slot_set.h"

/* The set never touches its slots, so they need no memory. */
#define SLOTS ((hh_ref *)(64 * GIB))
#define SLOT_COUNT (GIB / sizeof(hh_ref))
#define END ((uintptr_t)(SLOTS + SLOT_COUNT))

static struct slot_set empty_set(void)
{
    struct slot_set set = {0};
    slot_set_cover(&set, range_at(SLOTS, GIB));
    assert_int_equal(range_length(set.covered), GIB);
    return set;
}

struct visits {
    struct slot_set *put_back_in;
    size_t count;
    size_t indices[16];
};

static void note(hh_ref *slot, void *context)
{
    struct visits *const visits = context;
    assert_true(visits->count < COUNT_OF(visits->indices));
    visits->indices[visits->count++] = (size_t)(slot - SLOTS);
    if (visits->put_back_in)
        slot_set_add(visits->put_back_in, slot);
}

static void assert_drains(struct slot_set *set, bool puts_back, const size_t *indices, size_t count)
{
    struct visits visits = {.put_back_in = puts_back ? set : NULL};
    slot_set_drain(set, END, note, &visits);
    assert_int_equal(visits.count, count);
    for (size_t i = 0; i < count; i++)
        assert_int_equal(visits.indices[i], indices[i]);
}

/* On both sides of where a word ends, at each level. */
static const size_t edges[] = {SLOT_COUNT - 1, 262144, 262143, 4096, 4095, 64, 63, 0};

static struct slot_set set_of(const size_t *indices, size_t count)
{
    struct slot_set set = empty_set();
    for (size_t i = 0; i < count; i++)
        assert_true(slot_set_add(&set, SLOTS + indices[i]));
    return set;
}

TEST(a_slot_is_added_once)
{
    struct slot_set set = set_of(edges, COUNT_OF(edges));
    for (size_t i = 0; i < COUNT_OF(edges); i++) {
        assert_true(slot_set_has(&set, SLOTS + edges[i]));
        assert_false(slot_set_add(&set, SLOTS + edges[i]));
    }
    assert_false(slot_set_has(&set, SLOTS + 1) || slot_set_has(&set, SLOTS + 65));
}

TEST(draining_goes_from_the_top_and_keeps_only_what_is_put_back)
{
    struct slot_set set = set_of(edges, COUNT_OF(edges));
    assert_drains(&set, true, edges, COUNT_OF(edges));
    assert_drains(&set, false, edges, COUNT_OF(edges));
    assert_drains(&set, false, NULL, 0);
    assert_false(slot_set_has(&set, SLOTS) || slot_set_is_near(&set, (uintptr_t)SLOTS));
}

TEST(near_means_within_the_same_two_megabytes)
{
    struct slot_set set = set_of((size_t[]){3 * MIB / sizeof(hh_ref)}, 1);
    for (size_t offset = 0; offset < 6 * MIB; offset += MIB / 2)
        assert_int_equal(slot_set_is_near(&set, (uintptr_t)SLOTS + offset), offset / MIB / 2 == 1);
}

TEST(members_move_with_their_range_and_its_neighbours_stay)
{
    enum {
        TO = 1000003
    };
    for (size_t first = 1; first < 130; first += 7) {
        for (size_t length = 2; length < 200; length += 31) {
            const size_t last = first + length - 1;
            struct slot_set set = set_of((size_t[]){first - 1, first, last, last + 1}, 4);
            slot_set_move(&set, range_at(SLOTS + first, length * sizeof(hh_ref)),
                          (uintptr_t)(SLOTS + TO));
            assert_drains(&set, false, (size_t[]){TO + length - 1, TO, last + 1, first - 1}, 4);
        }
    }
}

TEST(discarding_spares_the_members_next_to_the_range)
{
    const size_t beside[] = {(9 * MIB + 512) / sizeof(hh_ref), (MIB + 512) / sizeof(hh_ref) - 1};
    struct slot_set set = set_of(beside, 2);
    slot_set_discard(&set, range_at((char *)SLOTS + MIB + 512, 8 * MIB));
    assert_drains(&set, false, beside, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slot_is_added_once),
        cmocka_unit_test(draining_goes_from_the_top_and_keeps_only_what_is_put_back),
        cmocka_unit_test(near_means_within_the_same_two_megabytes),
        cmocka_unit_test(members_move_with_their_range_and_its_neighbours_stay),
        cmocka_unit_test(discarding_spares_the_members_next_to_the_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
