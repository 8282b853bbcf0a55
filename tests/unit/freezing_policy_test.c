#include "unit.h"

#include "policy/freezing.h"
#include "policy/idleness.h"

static bool freezes(size_t hot_bytes, size_t cold_bytes, double cold_as_dead)
{
    return is_worth_freezing((struct page_weight){hot_bytes, cold_bytes}, 1000, cold_as_dead);
}

TEST(a_page_freezes_if_it_weighs_under_three_quarters)
{
    assert_true(freezes(749, 251, 1));
    assert_false(freezes(750, 250, 1));
    assert_true(freezes(0, 749, 0));
    assert_false(freezes(0, 750, 0));
    assert_true(freezes(498, 500, 0.5));
    assert_false(freezes(500, 500, 0.5));
}

TEST(a_few_cold_bytes_are_not_worth_moving_the_hot_ones)
{
    assert_false(freezes(400, 100, 1));
    assert_true(freezes(400, 101, 1));
    assert_false(freezes(0, 0, 1));
}

TEST(a_batch_grows_with_the_heap_and_shrinks_with_the_room)
{
    assert_int_equal(freezing_batch(16 * MIB, 8 * GIB), 128 * MIB);
    assert_int_equal(freezing_batch(4 * GIB, 8 * GIB), GIB);
    assert_int_equal(freezing_batch(4 * GIB, 50 * MIB), 50 * MIB);
    assert_int_equal(freezing_batch(4 * GIB, 0), 4 * MIB);
}

static int64_t interval_ms(int64_t threshold_ms, int64_t marking_ms, unsigned futile)
{
    return freezing_interval(milliseconds(threshold_ms), milliseconds(marking_ms), futile).ns /
           milliseconds(1).ns;
}

TEST(attempts_to_freeze_get_rare_when_they_are_futile_or_slow)
{
    assert_int_equal(interval_ms(40000, 1, 3), 10000);
    assert_int_equal(interval_ms(40000, 1, 4), 40000);
    assert_int_equal(interval_ms(1, 500, 0), 5000);
    assert_int_equal(interval_ms(1, 500, 4), 100000);
    assert_int_equal(interval_ms(1, 0, 0), 100);
    assert_int_equal(interval_ms(1, 0, 4), 2000);
}

static int64_t cold_interval_ms(size_t frozen_bytes, size_t reheated_bytes, int64_t length_ms)
{
    const struct cold_history history = {frozen_bytes, reheated_bytes, milliseconds(length_ms)};
    return cold_cycle_interval(history).ns / milliseconds(1).ns;
}

TEST(cold_cycles_take_a_hundredth_of_the_time_or_a_tenth_after_reheats)
{
    assert_int_equal(cold_interval_ms(GIB, GIB / 8, 200), 20000);
    assert_int_equal(cold_interval_ms(GIB, GIB / 8 + 1, 200), 2000);
    assert_int_equal(cold_interval_ms(MIB, 4 * MIB, 1), 4000);
    assert_int_equal(cold_interval_ms(MIB, 5 * MIB, 1), 500);
    assert_int_equal(cold_interval_ms(1000000000, 0, 0), 100000);
}

static int64_t threshold_after(int64_t current_ns, double returned_share)
{
    return next_idle_threshold((struct duration){current_ns}, (struct duration){1000},
                               returned_share)
        .ns;
}

TEST(the_threshold_rises_fast_and_falls_slowly)
{
    assert_int_equal(threshold_after(2000, 0.11), 8000);
    assert_int_equal(threshold_after(2000, 0.1), 3000);
    assert_int_equal(threshold_after(2000, 0.016), 3000);
    assert_int_equal(threshold_after(2000, 0.015), 2000);
    assert_int_equal(threshold_after(2000, 0.005), 2000);
    assert_int_equal(threshold_after(2000, 0.004), 1800);
}

TEST(the_threshold_has_bounds)
{
    assert_int_equal(threshold_after(1050, 0), 1000);
    assert_int_equal(threshold_after(100000, 1), 256000);
    const struct duration ages = {INT64_MAX / 16};
    assert_in_range(next_idle_threshold(ages, ages, 1).ns, ages.ns, INT64_MAX / 2);
}

/* Here the share that comes back is 1% at twenty times the least threshold. */
TEST(the_feedback_settles_near_one_percent)
{
    int64_t threshold = 1000;
    for (int window = 0; window < 100; window++)
        threshold = threshold_after(threshold, 200.0 / (double)threshold);
    assert_in_range(threshold, 200 / 0.015, 200 / 0.005);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_page_freezes_if_it_weighs_under_three_quarters),
        cmocka_unit_test(a_few_cold_bytes_are_not_worth_moving_the_hot_ones),
        cmocka_unit_test(a_batch_grows_with_the_heap_and_shrinks_with_the_room),
        cmocka_unit_test(attempts_to_freeze_get_rare_when_they_are_futile_or_slow),
        cmocka_unit_test(cold_cycles_take_a_hundredth_of_the_time_or_a_tenth_after_reheats),
        cmocka_unit_test(the_threshold_rises_fast_and_falls_slowly),
        cmocka_unit_test(the_threshold_has_bounds),
        cmocka_unit_test(the_feedback_settles_near_one_percent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
