#include "unit.h"

#include "policy/retention.h"
#include "policy/sampling.h"
#include "policy/schedule.h"
#include "policy/temperature.h"

TEST(shedding_grows_patient_until_the_program_grows)
{
    struct shedding history = {0};
    size_t sheddings = 0;
    for (int peak = 0; peak < 100; peak++)
        sheddings += should_shed_at_peak(&history, 10 * MIB, 110 * MIB);
    assert_int_equal(sheddings, 2);
    assert_true(should_shed_at_peak(&history, 10 * MIB, 210 * MIB));
    for (int peak = 0; peak < 100; peak++)
        assert_true(should_shed_at_peak(&history, 300 * MIB, 500 * MIB));
}

TEST(similar_windows_are_averaged)
{
    const struct hot_share blended =
        blend_window((struct hot_share){0.4, 100}, (struct hot_share){0.6, 100});
    assert_true(blended.share > 0.5 && blended.share < 0.6);
    assert_true(blended.pages > 100);
}

TEST(a_new_phase_replaces_the_estimate)
{
    const struct hot_share blended =
        blend_window((struct hot_share){1, 10000}, (struct hot_share){0, 16});
    assert_true(is_idle(blended));
    assert_float_equal(blended.pages, 16, 0);
}

TEST(the_unmeasured_is_not_idle)
{
    assert_false(is_idle((struct hot_share){0}));
    assert_float_equal(blend_window((struct hot_share){0.7, 5}, (struct hot_share){0}).share, 0.7,
                       0);
}

TEST(steady_work_stays_under_a_hundredth_of_a_core)
{
    for (int64_t ms = 1; ms < 10000; ms *= 3) {
        const struct duration cpu = milliseconds(ms);
        const struct duration window = window_length(100, cpu);
        const double share =
            in_seconds(cpu) / in_seconds(window) +
            in_seconds(collapse_allowance((struct duration){0}, window)) / in_seconds(window) +
            in_seconds(cpu) / in_seconds(report_interval(100, cpu));
        assert_true(share < 0.01);
    }
}

TEST(first_windows_are_short_whatever_they_cost)
{
    assert_true(in_seconds(window_length(0, milliseconds(500))) +
                    in_seconds(window_length(1, milliseconds(500))) <
                3);
}

TEST(probes_widen_while_arming_is_slow_and_then_hold_still)
{
    assert_int_equal(next_probe_width(1, milliseconds(1)), 1);
    assert_int_equal(next_probe_width(1, milliseconds(8)), 2);
    assert_int_equal(next_probe_width(2, milliseconds(4)), 2);
    assert_int_equal(next_probe_width(4, milliseconds(100)), 4);
    assert_int_equal(next_probe_width(4, milliseconds(1)), 2);
}

TEST(collapse_debt_is_carried_and_savings_are_bounded)
{
    const struct duration window = milliseconds(1000);
    assert_true(collapse_allowance(milliseconds(-50), window).ns < 0);
    assert_int_equal(collapse_allowance(COLLAPSE_SAVINGS, window).ns, COLLAPSE_SAVINGS.ns);
}

TEST(one_lucky_sample_is_not_heavy)
{
    assert_false(is_heavy((struct holding){GIB, 1}, 0));
    assert_true(is_heavy((struct holding){MIB, 16}, 0));
    assert_false(is_heavy((struct holding){MIB, 16}, 7));
}

TEST(churn_relaxes_sampling_up_to_a_bound)
{
    size_t interval = growth_sample_interval(0, false);
    for (int i = 0; i < 1000; i++)
        interval = relaxed_sample_interval(interval);
    assert_in_range(interval, MIB, 16 * MIB);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shedding_grows_patient_until_the_program_grows),
        cmocka_unit_test(similar_windows_are_averaged),
        cmocka_unit_test(a_new_phase_replaces_the_estimate),
        cmocka_unit_test(the_unmeasured_is_not_idle),
        cmocka_unit_test(steady_work_stays_under_a_hundredth_of_a_core),
        cmocka_unit_test(first_windows_are_short_whatever_they_cost),
        cmocka_unit_test(probes_widen_while_arming_is_slow_and_then_hold_still),
        cmocka_unit_test(collapse_debt_is_carried_and_savings_are_bounded),
        cmocka_unit_test(one_lucky_sample_is_not_heavy),
        cmocka_unit_test(churn_relaxes_sampling_up_to_a_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
