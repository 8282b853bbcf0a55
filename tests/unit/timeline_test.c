#include "unit.h"

#include "report/history.h"
#include "report/timeline.h"

enum {
    DAY = 24 * 3600,
    SIX_WEEKS = 42 * DAY,
};

static struct duration seconds(size_t count)
{
    return milliseconds(1000 * (int64_t)count);
}

TEST(six_weeks_of_points_keep_their_peaks_and_pauses)
{
    static struct timeline timeline;
    const size_t spike = 1234567;
    for (size_t second = 1; second <= SIX_WEEKS; second++) {
        const size_t live = second == spike ? GIB : MIB + second % 1000;
        const struct duration pause = {second == 2 * spike ? 9000 : 1000};
        timeline_add(&timeline, (struct point){.elapsed = seconds(second),
                                               .resident_bytes = 2 * live,
                                               .malloc = {live, live / 4, live - live / 4},
                                               .pauses = {1, pause, pause}});
        if (timeline.series.count > TIMELINE_LIMIT)
            fail();
    }

    assert_in_range(timeline.series.count, TIMELINE_LIMIT / 2, TIMELINE_LIMIT);
    struct pauses pauses = {0};
    struct duration before = {0};
    for (size_t i = 0; i < timeline.series.count; i++) {
        const struct point *const point = &timeline.points[i];
        const bool has_spike =
            before.ns < seconds(spike).ns && seconds(spike).ns <= point->elapsed.ns;
        assert_in_range(point->elapsed.ns - before.ns, 1, series_step(&timeline.series).ns);
        assert_int_equal(point->pauses.count, (point->elapsed.ns - before.ns) / seconds(1).ns);
        assert_int_equal(point->malloc.live_bytes, has_spike ? GIB : MIB + 999);
        assert_int_equal(point->resident_bytes, 2 * point->malloc.live_bytes);
        assert_int_equal(point->malloc.hot_bytes, point->malloc.live_bytes / 4);
        pauses_add(&pauses, point->pauses);
        before = point->elapsed;
    }
    assert_int_equal(before.ns, seconds(SIX_WEEKS).ns);
    assert_int_equal(pauses.total.ns, 1000L * SIX_WEEKS + 8000);
    assert_int_equal(pauses.longest.ns, 9000);
}

TEST(a_long_silence_costs_no_detail)
{
    static struct timeline timeline;
    for (size_t i = 1; i <= 100; i++)
        timeline_add(&timeline, (struct point){.elapsed = seconds(i <= 50 ? i : SIX_WEEKS + i)});
    assert_int_equal(timeline.series.count, 100);
}

static struct snapshot now = {.site_count = 1000};

static void hold(size_t first, size_t count, size_t bytes)
{
    for (size_t i = first; i < first + count; i++)
        now.sites[i].usage = (struct usage){bytes, bytes / 2, bytes - bytes / 2};
}

static struct history_cell cell(const struct history *history, size_t site, size_t column)
{
    const size_t row = history_row_of(history, (struct site_id){(uint16_t)site});
    assert_true(row < HISTORY_ROWS && column < history->series.count);
    return history->columns[column].cells[row];
}

TEST(a_new_site_held_nothing_before_if_a_row_was_free)
{
    static struct history history;
    hold(0, 1000, 0);
    hold(1, 1, MIB);
    history_add(&history, &now, seconds(1));
    now.sites[2].usage = (struct usage){.live_bytes = KIB};
    history_add(&history, &now, seconds(2));
    assert_int_equal(history.row_count, 2);
    assert_int_equal(cell(&history, 1, 1).hot_bytes, MIB / 2);
    assert_int_equal(cell(&history, 2, 0).live_bytes, 0);
    assert_int_equal(cell(&history, 2, 1).live_bytes, KIB);
    assert_int_equal(cell(&history, 2, 1).hot_bytes, NOT_MEASURED);
}

TEST(over_weeks_the_rows_go_to_the_heaviest_sites)
{
    static struct history history;
    hold(0, 1000, KIB);
    hold(100, HISTORY_ROWS, 8 * MIB); /* for the first day */
    for (size_t second = 600; second <= SIX_WEEKS; second += 600) {
        if (second == DAY) {
            hold(100, HISTORY_ROWS, 0);
            hold(500, HISTORY_ROWS - 1, MIB);
        }
        hold(999, 1, second == 10 * (size_t)DAY ? GIB : 64 * MIB);
        history_add(&history, &now, seconds(second));
    }

    const size_t columns = history.series.count;
    assert_in_range(columns, HISTORY_COLUMNS / 2, HISTORY_COLUMNS);
    for (size_t site = 500; site < 500 + HISTORY_ROWS - 1; site++) {
        assert_int_equal(cell(&history, site, 0).live_bytes, NOT_MEASURED);
        assert_int_equal(cell(&history, site, columns - 1).live_bytes, MIB);
    }
    size_t sum = 0;
    for (size_t i = 0; i < columns; i++)
        sum += cell(&history, 999, i).live_bytes;
    assert_int_equal(sum, GIB + (columns - 1) * 64 * MIB);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(six_weeks_of_points_keep_their_peaks_and_pauses),
        cmocka_unit_test(a_long_silence_costs_no_detail),
        cmocka_unit_test(a_new_site_held_nothing_before_if_a_row_was_free),
        cmocka_unit_test(over_weeks_the_rows_go_to_the_heaviest_sites),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
