#include "cli/dashboard/draw/chart.h"
#include "cli/dashboard/draw/load.h"
#include "tests/support/written.h"

#include <locale.h>
#include <stdlib.h>

static struct canvas canvas;

static void blank(int width, int height, bool has_unicode) {
    canvas.has_unicode = has_unicode;
    assert_true(canvas_reset(&canvas, width, height));
}

// Each row ends in a slash.
static const char *picture(void) {
    FILE *file = written_begin();
    for (int i = 0; i < canvas.width * canvas.height; i++) {
        if (canvas.cells[i].code_point)
            fprintf(file, "%lc", canvas.cells[i].code_point);
        if ((i + 1) % canvas.width == 0)
            putc('/', file);
    }
    return written_end(file);
}

static const char *shown(const char *text, int width, bool has_unicode) {
    blank(6, 1, has_unicode);
    canvas_text(&canvas, 0, 0, width, text, STYLE_PLAIN);
    return picture();
}

static void only_what_shows_gets_in(void **state) {
    (void)state;
    assert_string_equal(shown("\x1b[2J\x7f\n", 6, true), "?[2J?\?/");
    assert_string_equal(shown("a\xc2\x9b\xff\xe2\x80\x8f", 6, true), "a??   /");
    assert_string_equal(shown("Zoë東", 6, true), "Zoë東 /");
    assert_string_equal(shown("Zoë東", 6, false), "Zo??  /");
}

static void text_is_cut_between_characters(void **state) {
    (void)state;
    assert_string_equal(shown("abcdef", 4, true), "abc…  /");
    assert_string_equal(shown("東京都", 4, true), "東…   /");
    assert_string_equal(shown("a東京都", 99, true), "a東京 /");
    canvas_text(&canvas, 2, 0, 2, "xy", STYLE_PLAIN);
    assert_string_equal(picture(), "a xy  /");
}

static void a_paragraph_wraps_at_spaces(void **state) {
    (void)state;
    blank(5, 4, true);
    assert_int_equal(canvas_paragraph(&canvas, (struct area){0, 0, 5, 4},
                                      "to be unbroken or not to", STYLE_PLAIN),
                     4);
    assert_string_equal(picture(), "to be/unbro/ken  /or n…/");
}

static const char *gauge(double utilization, double low, double high) {
    blank(20, 1, false);
    draw_gauge(&canvas, (struct area){0, 0, 20, 1}, &(struct load_reading){utilization, low, high},
               0.8, STYLE_PLAIN);
    return picture();
}

// A cell is 5%.
static void a_gauge_shows_its_interval_and_its_doubt(void **state) {
    (void)state;
    assert_string_equal(gauge(0.5, 0.4, 0.65), "########==~~~...|.../");
    assert_string_equal(gauge(0, 0, 0.05), "~...............|.../");
    assert_string_equal(gauge(1.2, 1, 1.3), "####################/");
    assert_string_equal(gauge(NAN, 0.1, 0.3), "..~~~~...cannot tell/");
    assert_string_equal(gauge(NAN, 0.7, 1), "cannot tell...~~~~~~/");
    assert_string_equal(gauge(NAN, 0, 1), "~~~~cannot tell~~~~~/");
}

static void draw_bars(const float *values, size_t count, double top) {
    struct chart chart = {.x.high = (double)count, .y.high = top, .count = 1};
    chart.series[0] = (struct chart_series){.count = count, .data = values, .step = 1};
    chart_draw_series(&canvas, (struct area){0, 0, canvas.width, canvas.height}, &chart);
}

static void bars_rise_by_eighths_and_no_value_is_a_gap(void **state) {
    (void)state;
    blank(5, 2, true);
    draw_bars((float[]){0, NAN, 4, 12, 99}, 5, 16);
    assert_string_equal(picture(), "   ▄█/▁ ▄██/");
    blank(2, 1, true);
    draw_bars((float[]){8, 1, NAN, 2}, 4, 8);
    assert_string_equal(picture(), "█▂/");
}

static void clocks(void **state) {
    (void)state;
    assert_string_equal(chart_clock(65.9).text, "1:05");
    assert_string_equal(chart_clock(7265).text, "2:01:05");
    assert_string_equal(chart_clock(100 * 86400 + 5).text, "100d 0:00:05");
}

int main(void) {
    setlocale(LC_CTYPE, "C.UTF-8");
    const struct CMUnitTest tests[] = {cmocka_unit_test(only_what_shows_gets_in),
                                       cmocka_unit_test(text_is_cut_between_characters),
                                       cmocka_unit_test(a_paragraph_wraps_at_spaces),
                                       cmocka_unit_test(a_gauge_shows_its_interval_and_its_doubt),
                                       cmocka_unit_test(bars_rise_by_eighths_and_no_value_is_a_gap),
                                       cmocka_unit_test(clocks)};
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    free(canvas.cells);
    return failures;
}
