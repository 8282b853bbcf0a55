#include "unit.h"

#include "policy/locality.h"
#include "policy/transience.h"

static struct moment at(int64_t ms)
{
    return (struct moment){milliseconds(ms).ns};
}

TEST(a_site_is_transient_only_over_99_percent)
{
    assert_int_equal(class_of_sample((struct sample_reading){500, 4}), SITE_TRANSIENT);
    assert_int_equal(class_of_sample((struct sample_reading){500, 5}), SITE_PERSISTENT);
    assert_int_equal(class_of_sample((struct sample_reading){60, 1}), SITE_PERSISTENT);
    assert_int_equal(class_of_sample((struct sample_reading){5, 0}), SITE_UNJUDGED);
}

/* The program loads 1 MiB a millisecond until `round_ms`, and a thousandth of that after. */
static int64_t window_for(int64_t round_ms)
{
    struct first_round round = {0};
    size_t loaded = 0;
    int64_t ms = 0;
    do
        loaded += ++ms <= round_ms ? MIB : KIB;
    while (!has_had_second_round(&round, loaded, at(ms)));
    return ms;
}

TEST(a_window_outlasts_a_second_round)
{
    assert_in_range(window_for(10), 200, 400);
    assert_in_range(window_for(3000), 5300, 6800);
}

TEST(a_window_is_dropped_only_if_the_program_hardly_runs)
{
    assert_true(is_window_idle(milliseconds(2000), milliseconds(10)));
    assert_false(is_window_idle(milliseconds(2000), milliseconds(200)));
}

TEST(parting_must_halve_a_large_working_set)
{
    assert_true(is_worth_parting(6 * MIB, 32 * MIB));
    assert_false(is_worth_parting(32 * MIB, 6 * MIB));
    assert_false(is_worth_parting(100 * KIB, MIB));
    assert_false(is_worth_parting(0, 32 * MIB));
}

TEST(a_prompt_gets_one_relocation_whatever_the_score)
{
    struct locality_tuner tuner = {.is_prompted = true};
    const struct load_trace in_order = {.loads = 4096};
    int relocations = 0;
    for (int64_t ms = 25; ms < 5000; ms += 25)
        relocations += tuner_observe(&tuner, in_order, at(ms));
    assert_int_equal(relocations, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_site_is_transient_only_over_99_percent),
        cmocka_unit_test(a_window_outlasts_a_second_round),
        cmocka_unit_test(a_window_is_dropped_only_if_the_program_hardly_runs),
        cmocka_unit_test(parting_must_halve_a_large_working_set),
        cmocka_unit_test(a_prompt_gets_one_relocation_whatever_the_score),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
