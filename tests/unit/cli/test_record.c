#include "cli/render/record.h"
#include "tests/support/written.h"

#include <jansson.h>
#include <math.h>

static const char *sample_in(enum record_style style) {
    struct record record = {.file = written_begin(), .style = style};
    record_open_object(&record, NULL);
    record_text(&record, "name", "a,b");
    record_text(&record, "none", "");
    record_open_object(&record, "far");
    record_whole(&record, "lost", -2);
    record_number(&record, "jitter_ms", NAN);
    record_close_object(&record);
    record_open_list(&record, "words");
    record_text(&record, NULL, "x");
    record_text(&record, NULL, "y");
    record_close_list(&record);
    record_flag(&record, "done", true);
    record_close_object(&record);
    return written_end(record.file);
}

static void one_description_serves_each_style(void **state) {
    (void)state;
    assert_string_equal(sample_in(RECORD_JSON_LINE),
                        "{\"name\":\"a,b\",\"none\":null,\"far\":{\"lost\":-2,\"jitter_ms\":null},"
                        "\"words\":[\"x\",\"y\"],\"done\":true}\n");
    assert_string_equal(sample_in(RECORD_CSV_HEADER),
                        "name,none,far_lost,far_jitter_ms,words,done\n");
    assert_string_equal(sample_in(RECORD_CSV_ROW), "\"a,b\",,-2,,x y,true\n");
}

static void line_breaks_do_not_change_the_json(void **state) {
    (void)state;
    json_t *spread = json_loads(sample_in(RECORD_JSON), 0, NULL);
    json_t *line = json_loads(sample_in(RECORD_JSON_LINE), 0, NULL);
    assert_true(json_equal(spread, line));
    json_decref(spread);
    json_decref(line);
}

static const char *number_of(double value) {
    struct record record = {.file = written_begin(), .style = RECORD_JSON_LINE};
    record_number(&record, NULL, value);
    return written_end(record.file);
}

static void numbers_are_short(void **state) {
    (void)state;
    assert_string_equal(number_of(0), "0");
    assert_string_equal(number_of(-1e-9), "0");
    assert_string_equal(number_of(0.000001), "0.000001");
    assert_string_equal(number_of(0.9999996), "1");
    assert_string_equal(number_of(-120.5), "-120.5");
    assert_string_equal(number_of(1700000000.25), "1700000000.25");
    assert_string_equal(number_of(INFINITY), "null");
}

static void another_parser_reads_numbers_of_every_size(void **state) {
    (void)state;
    for (int step = 0; step < 400; step++) {
        double value = 1e-8 * pow(-1.23456789, step);
        json_t *parsed = json_loads(number_of(value), JSON_DECODE_ANY, NULL);
        assert_true(json_is_number(parsed));
        assert_true(fabs(json_number_value(parsed) - value) <= 5.1e-7 + 1e-11 * fabs(value));
        json_decref(parsed);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_description_serves_each_style),
        cmocka_unit_test(line_breaks_do_not_change_the_json),
        cmocka_unit_test(numbers_are_short),
        cmocka_unit_test(another_parser_reads_numbers_of_every_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
