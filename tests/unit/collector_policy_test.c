#include "unit.h"

#include "policy/evacuation.h"
#include "policy/heap_size.h"
#include "policy/locality.h"

TEST(cold_bytes_count_less_only_beside_hot_ones)
{
    assert_int_equal(weighted_live_bytes((struct page_weight){100, 1000}, 0), 1100);
    assert_int_equal(weighted_live_bytes((struct page_weight){100, 1000}, 0.5), 600);
    assert_int_equal(weighted_live_bytes((struct page_weight){100, 1000}, 1), 100);
    assert_int_equal(weighted_live_bytes((struct page_weight){0, 1000}, 1), 1000);
}

TEST(the_emptiest_pages_are_refilled_and_the_surplus_evacuated)
{
    const struct fullness_histogram histogram = {{[0] = 100, [3] = 100, [6] = 1000}};
    assert_int_equal(refill_limit(&histogram, 150, 7), 4);
    assert_int_equal(refill_limit(&histogram, 0, 7), 0);
    assert_true(is_worth_evacuating(&histogram, 4, 8));
    assert_false(is_worth_evacuating(&(struct fullness_histogram){{[0] = 1}}, 0, 8));
}

TEST(the_budget_stays_under_the_limit)
{
    const struct cycle_outcome steady = {GIB, GIB, GIB, .allocated_during = 100 * MIB};
    const struct allocation_budget roomy = budget_after(steady, 16 * GIB);
    assert_in_range(roomy.headroom, GIB / 3, GIB / 2);
    assert_in_range(roomy.headroom - roomy.trigger, 100 * MIB, roomy.headroom / 2);
    assert_true(budget_after(steady, GIB + 200 * MIB).headroom < 200 * MIB);
}

TEST(pacing_comes_in_small_steps)
{
    assert_int_equal(pacing_delay(0.5, 0.5).ns, 0);
    assert_in_range(pacing_delay(0.5, 0.2).ns, 1, 1000000);
    assert_int_equal(pacing_delay(1.2, 0).ns, 1000000);
    assert_int_equal(pacing_delay(100, 0).ns, 8000000);
    assert_int_equal(delay_among(milliseconds(1), 2).ns, 1000000);
    assert_int_equal(delay_among(milliseconds(1), 100).ns, 50000000);
}

TEST(a_census_takes_a_small_share_of_the_time)
{
    assert_int_equal(census_interval(milliseconds(0), 0).ns, milliseconds(2000).ns);
    assert_int_equal(census_interval(milliseconds(40), 0).ns, milliseconds(2000).ns);
    assert_int_equal(census_interval(milliseconds(100), 0).ns, milliseconds(5000).ns);
    assert_int_equal(census_interval(milliseconds(100), 1).ns, milliseconds(10000).ns);
    assert_int_equal(census_interval(milliseconds(100), 1000).ns, milliseconds(20000).ns);
}

static size_t peak_expected_at(struct recent_peak *peak, int64_t millisecond, size_t bytes)
{
    return expected_peak(peak, bytes, (struct moment){milliseconds(1000 + millisecond).ns});
}

TEST(a_peak_is_expected_again_only_while_cycles_follow_closely)
{
    struct recent_peak peak = {0};
    assert_int_equal(peak_expected_at(&peak, 0, 200 * MIB), 0);
    assert_int_equal(peak_expected_at(&peak, 400, 50 * MIB), 200 * MIB);
    assert_int_equal(peak_expected_at(&peak, 800, 50 * MIB), 200 * MIB);
    assert_int_equal(peak_expected_at(&peak, 1200, 50 * MIB), 50 * MIB);
    assert_int_equal(peak_expected_at(&peak, 1900, 50 * MIB), 0);
}

TEST(a_small_heap_grows_less_while_most_objects_die_young)
{
    struct cycle_outcome outcome = {MIB, MIB, .allocated_between = 32 * MIB};
    assert_int_equal(budget_after(outcome, GIB).headroom, 32 * MIB);
    outcome.is_mostly_young = true;
    assert_int_equal(budget_after(outcome, GIB).headroom, 8 * MIB);
}

TEST(a_walk_in_address_order_is_near_and_a_scattered_one_is_far)
{
    static uintptr_t in_order[4096], scattered[4096];
    for (size_t i = 0; i < COUNT_OF(in_order); i++) {
        in_order[i] = GIB + 32 * i;
        scattered[i] = GIB + 4096 * (i * 7919 % 100003);
    }
    assert_true(far_share(in_order, COUNT_OF(in_order)) < 0.01);
    assert_true(far_share(scattered, COUNT_OF(scattered)) > 0.99);
}

struct program {
    struct locality_tuner tuner;
    struct moment now;
    struct load_trace trace;
};

/* Returns how many relocations start within the time. Each leaves the given far share. */
static int run_for(struct program *program, int64_t ms, double far_share_after)
{
    int relocations = 0;
    for (int64_t passed = 0; passed < ms; passed += 25) {
        program->now = moment_after(program->now, milliseconds(25));
        if (tuner_observe(&program->tuner, program->trace, program->now)) {
            program->trace.far_share = far_share_after;
            relocations++;
        }
    }
    return relocations;
}

static struct program scattered_program(void)
{
    return (struct program){.trace = {.loads = 4096, .far_share = 0.9, .sites = 1}};
}

TEST(a_good_layout_is_left_alone_until_the_phase_changes)
{
    struct program program = scattered_program();
    assert_int_equal(run_for(&program, 20000, 0.2), 1);
    program.trace.far_share = 0.9;
    assert_int_equal(run_for(&program, 200, 0.2), 1);
}

TEST(a_phase_change_at_any_moment_is_followed)
{
    for (int64_t delay = 75; delay < 1000; delay += 25) {
        struct program program = scattered_program();
        assert_int_equal(run_for(&program, delay, 0), 1);
        program.trace.far_share = 0.9;
        assert_true(run_for(&program, 2000, 0) > 0);
    }
}

TEST(futile_attempts_grow_rare_but_new_code_gets_one)
{
    struct program program = scattered_program();
    assert_in_range(run_for(&program, 100000, 0.9), 2, 5);
    program.trace.sites = 2;
    assert_int_equal(run_for(&program, 60000, 0.1), 1);
}

TEST(building_postpones_the_first_attempt)
{
    struct program program = scattered_program();
    program.trace.stores = 4096;
    assert_int_equal(run_for(&program, 5000, 0.1), 0);
    assert_int_equal(run_for(&program, 10000, 0.1), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cold_bytes_count_less_only_beside_hot_ones),
        cmocka_unit_test(the_emptiest_pages_are_refilled_and_the_surplus_evacuated),
        cmocka_unit_test(the_budget_stays_under_the_limit),
        cmocka_unit_test(pacing_comes_in_small_steps),
        cmocka_unit_test(a_census_takes_a_small_share_of_the_time),
        cmocka_unit_test(a_peak_is_expected_again_only_while_cycles_follow_closely),
        cmocka_unit_test(a_small_heap_grows_less_while_most_objects_die_young),
        cmocka_unit_test(a_walk_in_address_order_is_near_and_a_scattered_one_is_far),
        cmocka_unit_test(a_good_layout_is_left_alone_until_the_phase_changes),
        cmocka_unit_test(a_phase_change_at_any_moment_is_followed),
        cmocka_unit_test(futile_attempts_grow_rare_but_new_code_gets_one),
        cmocka_unit_test(building_postpones_the_first_attempt),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
