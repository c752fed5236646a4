#include "cli/render/axis.h"
#include "cli/render/figure.h"
#include "cli/render/grid.h"
#include "tests/support/written.h"

#include <math.h>
#include <string.h>

static void figures_carry_their_units(void **state) {
    (void)state;
    assert_string_equal(figure_count(1234567).text, "1,234,567");
    assert_string_equal(figure_count(999).text, "999");
    assert_string_equal(figure_rate(1544000).text, "1.54 Mbit/s");
    assert_string_equal(figure_rate(999999).text, "1 Mbit/s");
    assert_string_equal(figure_seconds(0.0123).text, "12.3 ms");
    assert_string_equal(figure_seconds(59.98).text, "60 s");
    assert_string_equal(figure_seconds(5400).text, "1 h 30 min");
    assert_string_equal(figure_share(0.000525).text, "0.0525%");
    assert_string_equal(figure_of(-12345.6, UNIT_NONE).text, "-12,346");
    assert_string_equal(figure_of(NAN, UNIT_BPS).text, "-");
}

static struct axis axis_over(double low, double high, bool log) {
    struct axis axis = {.log = log};
    axis_include(&axis, low);
    axis_include(&axis, NAN);
    axis_include(&axis, high);
    axis_settle(&axis);
    return axis;
}

static void axes_end_at_round_numbers(void **state) {
    (void)state;
    struct axis linear = axis_over(0.03, 0.95, false);
    assert_int_equal(linear.steps, 5);
    assert_float_equal(axis_tick(&linear, 1), 0.2, 1e-6);
    assert_float_equal(axis_position(&linear, 0.25), 0.25, 1e-6);
    assert_float_equal(axis_position(&linear, 7), 1, 0);
    struct axis log = axis_over(2e-4, 0.3, true);
    assert_int_equal(log.steps, 4);
    assert_float_equal(axis_position(&log, 0.01), 0.5, 1e-6);
    struct axis two_hours = {.unit = UNIT_SECONDS, .high = 7200};
    axis_settle(&two_hours);
    assert_string_equal(axis_tick_label(&two_hours, 4).text, "80 min");
    struct axis late_minute = {.unit = UNIT_SECONDS, .low = 7200, .high = 7260};
    axis_settle(&late_minute);
    assert_string_equal(axis_tick_label(&late_minute, 1).text, "2:00:10");
    struct axis with_zero = axis_over(0, 0.3, true);
    assert_string_equal(axis_tick_label(&with_zero, 0).text, "<0.01");
    assert_float_equal(axis_position(&with_zero, 0), 0, 0);
}

static void an_axis_has_extent_whatever_it_is_given(void **state) {
    (void)state;
    const double ranges[][2] = {{NAN, NAN},  {0, 0},      {5, 5},          {-5, -5},
                                {1e-300, 1}, {0, 1e-320}, {1e-320, 1e-320}};
    for (size_t i = 0; i < 2 * sizeof ranges / sizeof ranges[0]; i++) {
        struct axis axis = axis_over(ranges[i / 2][0], ranges[i / 2][1], i % 2);
        assert_true(axis.low < axis.high);
        assert_in_range(axis.steps, 1, 8);
        assert_true(isfinite(axis_tick(&axis, 1)));
    }
}

static void fill_row(const void *texts, size_t index, struct grid_row *row) {
    (void)index;
    for (size_t column = 0; column < 3; column++)
        grid_words(row, ((const char *const *)texts)[column]);
}

static const char *grid_of(const struct grid_column columns[3], const char *const texts[3]) {
    FILE *file = written_begin();
    grid_write_text(file, &(struct grid){columns, 3, 1, texts, fill_row}, NULL);
    return written_end(file);
}

#define FORTY "0123456789012345678901234567890123456789"

static void a_grid_aligns_and_then_goes_on_below(void **state) {
    (void)state;
    const struct grid_column columns[] = {{"Key", true}, {"Count", false}, {"Word", true}};
    assert_string_equal(grid_of(columns, (const char *[]){"alpha", "7", "a"}),
                        "  Key    Count  Word\n"
                        "  alpha      7  a\n");
    assert_non_null(strstr(grid_of(columns, (const char *[]){"k", FORTY, FORTY}),
                           "\n  k    " FORTY "\n\n  Key  Word\n  k    " FORTY "\n"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(figures_carry_their_units),
        cmocka_unit_test(axes_end_at_round_numbers),
        cmocka_unit_test(an_axis_has_extent_whatever_it_is_given),
        cmocka_unit_test(a_grid_aligns_and_then_goes_on_below),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
