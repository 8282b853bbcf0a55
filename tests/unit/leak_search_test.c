#include "unit.h"

#include "os/own_pages.h"
#include "os/vm.h"
#include "policy/leak_search.h"

#define PAGE (4 * KIB)

TEST(finding_waits_for_the_heap_to_double_and_for_a_rest)
{
    const struct search_plan plan =
        plan_next_search((struct search_result){GIB, .cost = milliseconds(100)}, false);
    assert_int_equal(plan.growth, GIB);
    assert_true(plan.rest.ns >= milliseconds(1000).ns);
}

TEST(reclaiming_comes_back_sooner_where_there_is_garbage)
{
    const struct search_plan clean =
        plan_next_search((struct search_result){GIB, 0, GIB, {1}, 0}, true);
    const struct search_plan leaky =
        plan_next_search((struct search_result){2 * GIB, GIB, GIB, {1}, 0}, true);
    assert_true(leaky.growth < GIB && clean.growth > GIB);
    assert_int_equal(leaky.rest.ns, 0);
}

TEST(reclaiming_rests_only_after_a_second_failure)
{
    struct search_result last = {2 * GIB, GIB, GIB, milliseconds(100), .failures = 1};
    assert_int_equal(plan_next_search(last, true).rest.ns, 0);
    last.failures++;
    assert_true(plan_next_search(last, true).rest.ns >= milliseconds(1000).ns);
}

TEST(slow_growth_is_searched_only_when_that_is_cheap)
{
    const struct search_result last = {GIB, .cost = milliseconds(1000)};
    assert_true(is_search_overdue(last, 100 * MIB, milliseconds(200000)));
    assert_false(is_search_overdue(last, 100 * MIB, milliseconds(20000)));
    assert_false(is_search_overdue(last, MIB, milliseconds(200000)));
}

TEST(a_trend_needs_several_rises_and_a_recent_one)
{
    struct trend trend = {0};
    for (int64_t second = 0; second < 4; second++) {
        assert_false(keeps_growing(trend, milliseconds(1000 * second)));
        trend = trend_after(trend, MIB << second, milliseconds(1000 * second));
    }
    trend = trend_after(trend, 8 * MIB - KIB, milliseconds(4000));
    assert_true(keeps_growing(trend, milliseconds(4000)));
    assert_false(keeps_growing(trend, milliseconds(60000)));
    assert_false(keeps_growing(trend_after(trend, MIB, milliseconds(4000)), milliseconds(4000)));
}

static void assert_takes(struct range *rest, uintptr_t start, uintptr_t end)
{
    const struct range part = take_foreign(rest);
    assert_int_equal(part.start, start);
    assert_int_equal(part.end, end);
}

TEST(own_pages_are_told_from_the_programs_across_words_and_leaves)
{
    const uintptr_t edge = (uintptr_t)1 << 40;
    own_pages_add((struct range){edge - 100 * PAGE, edge + 100 * PAGE});
    own_pages_remove((struct range){edge - PAGE, edge + 2 * PAGE});
    own_pages_add_reservation((struct range){edge + 200 * PAGE, 2 * edge});
    struct range rest = {edge / 2 + 8, 3 * edge - 8};
    assert_takes(&rest, edge / 2 + 8, edge - 100 * PAGE);
    assert_takes(&rest, edge - PAGE, edge + 2 * PAGE);
    assert_takes(&rest, edge + 100 * PAGE, edge + 200 * PAGE);
    assert_takes(&rest, 2 * edge, 3 * edge - 8);
}

TEST(pages_are_ours_only_while_we_have_them_mapped)
{
    const struct range pages = range_at(vm_map(3 * PAGE, 0), 3 * PAGE);
    assert_takes(&(struct range){pages.start, pages.end}, pages.end, pages.end);
    vm_unmap(pages);
    assert_takes(&(struct range){pages.start, pages.end}, pages.start, pages.end);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finding_waits_for_the_heap_to_double_and_for_a_rest),
        cmocka_unit_test(reclaiming_comes_back_sooner_where_there_is_garbage),
        cmocka_unit_test(reclaiming_rests_only_after_a_second_failure),
        cmocka_unit_test(slow_growth_is_searched_only_when_that_is_cheap),
        cmocka_unit_test(a_trend_needs_several_rises_and_a_recent_one),
        cmocka_unit_test(own_pages_are_told_from_the_programs_across_words_and_leaves),
        cmocka_unit_test(pages_are_ours_only_while_we_have_them_mapped),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
