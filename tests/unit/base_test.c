#include "unit.h"

#include "base/bits.h"
#include "base/list.h"
#include "base/options.h"
#include "base/quantity.h"
#include "base/spelling.h"

#include <string.h>

static int64_t nanoseconds_in(const char *typed)
{
    struct duration length;
    return parse_duration(slice_of(typed), &length) ? length.ns : -1;
}

TEST(durations_take_units_and_fractions)
{
    assert_int_equal(nanoseconds_in("500ms"), 500000000);
    assert_int_equal(nanoseconds_in("2"), 2000000000);
    assert_int_equal(nanoseconds_in("0.1 S"), 100000000);
    assert_int_equal(nanoseconds_in("1.5h"), 5400000000000);
    assert_int_equal(nanoseconds_in("0"), 0);
}

TEST(bad_durations_are_refused)
{
    static const char *const bad[] = {"", ".", "s", "-1s", "1e3", "1.2.3", "5 weeks", "99999999d"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_int_equal(nanoseconds_in(bad[i]), -1);
}

TEST(sizes_are_powers_of_1024)
{
    size_t bytes;
    assert_true(parse_bytes(slice_of("512M"), &bytes) && bytes == 512 * MIB);
    assert_true(parse_bytes(slice_of("1.5 gib"), &bytes) && bytes == 1536 * MIB);
    assert_false(parse_bytes(slice_of("1s"), &bytes));
}

TEST(on_means_on_where_there_is_also_auto)
{
    static struct options options;
    assert_true(options_parse(&options, "hotness=yes,cold_page=0,cold_confidence=.5", NULL));
    assert_int_equal(options.hotness, KNOB_ON);
    assert_int_equal(options.cold_page, KNOB_OFF);
    assert_float_equal(options.cold_confidence, 0.5, 0);
}

TEST(spelling_counts_edits_and_ignores_case)
{
    assert_int_equal(spelling_distance(slice_of("Cold-After"), "cold_after"), 0);
    assert_int_equal(spelling_distance(slice_of("kitten"), "sitting"), 3);
    assert_int_equal(spelling_distance(slice_of(""), "off"), 3);
}

TEST(text_is_cut_and_says_so)
{
    char buffer[6];
    struct text text = text_in(buffer, sizeof buffer);
    text_add_decimal(&text, 12345);
    assert_false(text.cut);
    text_add_char(&text, '6');
    assert_true(text.cut);
    assert_string_equal(buffer, "12345");
}

TEST(every_default_parses_and_prints_as_itself)
{
    static struct options options;
    options_set_defaults(&options);
    for (const struct option_spec *spec = option_specs; spec < option_specs + option_count;
         spec++) {
        char buffer[OPTION_MESSAGE_SIZE];
        struct text text = text_in(buffer, sizeof buffer);
        assert_true(
            options_set(&options, slice_of(spec->name), slice_of(spec->default_value), &text));
        option_add_value(&text, spec, &options);
        assert_string_equal(buffer, spec->default_value);
    }
}

static int complaints;

static void count_complaint(const char *line)
{
    assert_null(strchr(line, '\n'));
    complaints++;
}

TEST(a_bad_path_keeps_the_old_one)
{
    static struct options options;
    static char too_long[3 * PATH_MAX] = "report=";
    memset(too_long + 7, 'x', sizeof too_long - 8);
    assert_true(options_parse(&options, "report=a\\,b\\\\c", count_complaint));
    assert_false(options_parse(&options, "report=%x,report=end%,report", count_complaint));
    assert_false(options_parse(&options, too_long, count_complaint));
    assert_int_equal(complaints, 4);
    assert_string_equal(options.report, "a,b\\c");
}

TEST(bit_runs_come_lowest_first)
{
    uint64_t set = 0xf000000000000076;
    static const struct bit_run expected[] = {{1, 2}, {4, 3}, {60, 4}};
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        const struct bit_run run = take_bit_run(&set);
        assert_memory_equal(&run, &expected[i], sizeof run);
    }
    assert_int_equal(set, 0);
    set = UINT64_MAX;
    assert_int_equal(take_bit_run(&set).count, 64);
}

TEST(lists_keep_their_order)
{
    struct list list = {0};
    struct link a, b, c;
    list_append(&list, &b);
    list_append(&list, &c);
    list_prepend(&list, &a);
    list_remove(&list, &b);
    assert_ptr_equal(list_take(&list), &a);
    assert_ptr_equal(list_take(&list), &c);
    assert_null(list_take(&list));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(durations_take_units_and_fractions),
        cmocka_unit_test(bad_durations_are_refused),
        cmocka_unit_test(sizes_are_powers_of_1024),
        cmocka_unit_test(on_means_on_where_there_is_also_auto),
        cmocka_unit_test(spelling_counts_edits_and_ignores_case),
        cmocka_unit_test(text_is_cut_and_says_so),
        cmocka_unit_test(every_default_parses_and_prints_as_itself),
        cmocka_unit_test(a_bad_path_keeps_the_old_one),
        cmocka_unit_test(bit_runs_come_lowest_first),
        cmocka_unit_test(lists_keep_their_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
