#include "unit.h"

#include "base/bits.h"
#include "policy/schedule.h"
#include "policy/utilisation.h"

enum {
    BLOCKS = 64
};

/* Passes over every `stride`th block, with a few accesses to each, until `accesses` are used up. */
static struct page_visits sweep(size_t stride, size_t per_block, size_t accesses)
{
    struct page_visits visits = {0};
    struct moment time = {1};
    for (size_t i = 0; i < accesses; i++) {
        const size_t block = i / per_block * stride % BLOCKS;
        time.ns += block == 0 && i % per_block == 0 ? 5000000 : 10000;
        count_access(&visits, block, time);
    }
    return visits;
}

static double share_of_sweep(size_t stride, size_t per_block, size_t accesses)
{
    const struct page_visits visits = sweep(stride, per_block, accesses);
    return hot_block_share(&visits, BLOCKS, false);
}

TEST(the_start_of_a_sweep_stands_for_the_rest)
{
    assert_float_equal(share_of_sweep(1, 8, 64), 1, 0);
    assert_float_equal(share_of_sweep(4, 8, 64), 0.25, 0);
}

TEST(returns_to_the_same_blocks_show_that_there_are_no_others)
{
    assert_float_equal(share_of_sweep(BLOCKS, 4, 64), 1.0 / BLOCKS, 0);
    assert_float_equal(share_of_sweep(BLOCKS / 2, 1, 64), 2.0 / BLOCKS, 0);
}

TEST(one_long_visit_tells_nothing_unless_it_was_all)
{
    const struct page_visits visits = sweep(1, 100, 64);
    assert_float_equal(hot_block_share(&visits, BLOCKS, false), 0, 0);
    assert_float_equal(hot_block_share(&visits, BLOCKS, true), 1.0 / BLOCKS, 0);
}

TEST(random_visits_find_about_the_blocks_that_they_choose_from)
{
    for (size_t hot = 8; hot <= BLOCKS; hot *= 2) {
        struct random random = {hot};
        struct page_visits visits = {0};
        for (int64_t i = 1; i <= 64; i++)
            count_access(&visits, (size_t)(random_fraction(&random) * (double)hot),
                         (struct moment){i * 1000000});
        const double wanted = (double)hot / BLOCKS;
        assert_float_equal(hot_block_share(&visits, BLOCKS, false), wanted, (wanted / 4));
    }
}

TEST(watches_take_half_a_percent_of_the_time)
{
    assert_int_equal(watch_interval(milliseconds(4)).ns, milliseconds(800).ns);
    assert_int_equal(watch_interval((struct duration){0}).ns, WATCH_TICK.ns);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_start_of_a_sweep_stands_for_the_rest),
        cmocka_unit_test(returns_to_the_same_blocks_show_that_there_are_no_others),
        cmocka_unit_test(one_long_visit_tells_nothing_unless_it_was_all),
        cmocka_unit_test(random_visits_find_about_the_blocks_that_they_choose_from),
        cmocka_unit_test(watches_take_half_a_percent_of_the_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
