#include "unit.h"

#include "policy/following.h"
#include "policy/staffing.h"
#include "policy/tenancy.h"

static void see(struct cohort_tenancy *tenancy, size_t traces, bool by_home, bool by_others)
{
    for (size_t i = 0; i < traces; i++) {
        tenancy->pages.is_seen_by_home = by_home;
        tenancy->pages.is_seen_by_others = by_others;
        cohort_tenancy_settle(tenancy);
    }
}

TEST(pages_leave_only_after_a_lasting_change)
{
    struct cohort_tenancy tenancy = {0};
    see(&tenancy, 15, false, true);
    see(&tenancy, 1000, false, false);
    assert_false(is_up_for_sorting(&tenancy));
    see(&tenancy, 1, false, true);
    assert_true(is_up_for_sorting(&tenancy));
    see(&tenancy, 1, true, true);
    assert_false(is_up_for_sorting(&tenancy));
}

TEST(shared_pages_stay_unless_they_were_private)
{
    struct cohort_tenancy tenancy = {0};
    see(&tenancy, 100000, true, true);
    assert_false(is_up_for_sorting(&tenancy));
    see(&tenancy, 16, true, false);
    see(&tenancy, 16, true, true);
    assert_true(is_up_for_sorting(&tenancy));
}

TEST(shared_pages_are_sorted_again_when_their_owner_moves)
{
    struct cohort_tenancy tenancy = {0};
    for (size_t trace = 0; trace < 16; trace++) {
        assert_false(is_up_for_sorting(&tenancy));
        tenancy.sees_owner_away = true;
        see(&tenancy, 1, true, true);
    }
    assert_true(is_up_for_sorting(&tenancy));
}

/* Two nodes take turns of 100 traces each. */
TEST(patience_outgrows_a_ping_pong)
{
    struct cohort_tenancy tenancy = {0};
    size_t node = 0;
    size_t moves = 0;
    for (size_t trace = 0; trace < 100000; trace++) {
        const size_t user = trace / 100 % 2;
        see(&tenancy, 1, user == node, user != node);
        if (is_abandoned(&tenancy.pages)) {
            tenancy = (struct cohort_tenancy){.pages.moves = moves_after(tenancy.pages.moves)};
            node = user;
            moves++;
        }
    }
    assert_int_equal(moves, 3);
    see(&tenancy, 10000, true, false);
    assert_int_equal(tenancy.pages.moves, 0);
}

/* Returns the relocations in so many traces of 25 ms, whatever they do. */
static size_t relocations_in(struct follower *follower, struct moment *now, size_t traces,
                             struct use_counts each)
{
    size_t relocations = 0;
    for (size_t i = 0; i < traces; i++) {
        *now = moment_after(*now, milliseconds(25));
        relocations += follower_observe(follower, each, *now);
    }
    return relocations;
}

/* Of 300 samples each. */
static struct use_counts trace_of(struct use_share loose, size_t placed_remote, size_t stale)
{
    return (struct use_counts){
        1, {300, loose.remote + placed_remote}, loose, {300 - loose.samples, placed_remote}, stale};
}

TEST(only_objects_that_may_leave_call_for_a_relocation)
{
    struct follower follower = {0};
    struct moment now = {1};
    const struct use_share none = {0};
    assert_int_equal(relocations_in(&follower, &now, 1000, trace_of(none, 150, 0)), 0);
    assert_true(follower.sees_remote_use);
    assert_int_equal(
        relocations_in(&follower, &now, 8, trace_of((struct use_share){30, 30}, 120, 0)), 1);
    assert_int_equal(relocations_in(&follower, &now, 40, trace_of(none, 0, 300)), 0);
    assert_true(follower_is_busy(&follower, now));
    assert_int_equal(relocations_in(&follower, &now, 8, trace_of(none, 0, 0)), 0);
    assert_false(follower_is_busy(&follower, now));
}

TEST(futile_relocations_grow_rare_but_a_new_phase_is_served)
{
    struct follower follower = {0};
    struct moment now = {1};
    assert_in_range(
        relocations_in(&follower, &now, 2400, trace_of((struct use_share){60, 60}, 0, 0)), 2, 6);
    assert_int_equal(
        relocations_in(&follower, &now, 8, trace_of((struct use_share){300, 300}, 0, 0)), 1);
}

/* Ten minutes in which new objects keep joining a table that two nodes share. */
TEST(new_objects_among_shared_ones_are_seldom_sorted)
{
    struct follower follower = {0};
    struct moment now = {1};
    assert_in_range(
        relocations_in(&follower, &now, 24000, trace_of((struct use_share){100, 50}, 100, 0)), 1,
        4);
}

TEST(workers_go_where_the_load_is)
{
    struct node_demand demands[MAX_NODES] = {{100, 8}, {0, 8}, {310, 8}, {1, 8}, {1000, 0}};
    struct node nodes[4];
    assert_true(staff_nodes(demands, 4, nodes));
    assert_memory_equal(nodes, ((struct node[]){{0}, {2}, {2}, {2}}), sizeof nodes);
    demands[2].processors = 2;
    assert_true(staff_nodes(demands, 4, nodes));
    assert_memory_equal(nodes, ((struct node[]){{0}, {0}, {2}, {2}}), sizeof nodes);
    assert_false(staff_nodes((struct node_demand[MAX_NODES]){{5, 0}, {0, 5}}, 2, nodes));
}

TEST(auto_picks_a_scheme_by_heap_size)
{
    assert_int_equal(scheme_for(SCHEME_AUTO, 100 * MIB), SCHEME_HYBRID);
    assert_int_equal(scheme_for(SCHEME_AUTO, 3 * GIB), SCHEME_AGGRESSIVE);
    assert_int_equal(scheme_for(SCHEME_RELAXED, 3 * GIB), SCHEME_RELAXED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pages_leave_only_after_a_lasting_change),
        cmocka_unit_test(shared_pages_stay_unless_they_were_private),
        cmocka_unit_test(shared_pages_are_sorted_again_when_their_owner_moves),
        cmocka_unit_test(patience_outgrows_a_ping_pong),
        cmocka_unit_test(only_objects_that_may_leave_call_for_a_relocation),
        cmocka_unit_test(futile_relocations_grow_rare_but_a_new_phase_is_served),
        cmocka_unit_test(new_objects_among_shared_ones_are_seldom_sorted),
        cmocka_unit_test(workers_go_where_the_load_is),
        cmocka_unit_test(auto_picks_a_scheme_by_heap_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
