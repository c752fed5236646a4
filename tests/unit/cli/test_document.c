#include "cli/render/document/content.h"
#include "tests/support/written.h"

#include <math.h>
#include <string.h>

static const char *sample_in(enum output_format format) {
    struct document *document = document_create("Link <%d>", 1);
    document_summary(document, "It fits.");
    document_number(document, "link_bps", "Rate", UNIT_BPS, 2e6);
    document_section(document, "targets", "Targets");
    document_flag(document, "met", NULL, true);
    document_table(document, "rows", "By load");
    const double rows[][2] = {{0, 0}, {0.5, 0.005}, {1, NAN}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        document_row(document);
        document_number(document, "load", "Load", UNIT_SHARE, rows[i][0]);
        document_number(document, "wait_s", "Wait", UNIT_SECONDS, rows[i][1]);
    }
    document_chart(document, &(struct document_chart){
                                 .title = "Waits", .x = "load", .y = {"wait_s"}, .in_text = true});
    document_note(document, "A note.");

    FILE *file = written_begin();
    if (format == FORMAT_TEXT || format == FORMAT_HTML)
        document_print(file, document, format == FORMAT_HTML);
    else
        document_write_data(file, document, format);
    document_discard(document);
    return written_end(file);
}

static void data_is_in_base_units(void **state) {
    (void)state;
    assert_string_equal(sample_in(FORMAT_CSV), "load,wait_s\n0,0\n0.5,0.005\n1,\n");
    assert_non_null(strstr(sample_in(FORMAT_NDJSON), "\n{\"load\":1,\"wait_s\":null}\n"));
    assert_non_null(
        strstr(sample_in(FORMAT_JSON), "\"link_bps\":2000000,\n  \"targets\":{\"met\":true},\n"));
}

static void text_has_units_and_a_plot(void **state) {
    (void)state;
    const char *text = sample_in(FORMAT_TEXT);
    assert_non_null(strstr(text, "  Rate  2 Mbit/s\n\nTargets\n  met   yes\n"));
    assert_non_null(strstr(text, "   50%  5 ms\n  100%     -\n"));
    // The top of the curve is halfway along an axis of 60 columns.
    const char *top = strstr(text, "5 ms +");
    assert_non_null(top);
    assert_int_equal(strcspn(top + strlen("5 ms +"), "\n"), 60 / 2 + 1);
}

static void the_page_escapes_and_labels(void **state) {
    (void)state;
    const char *page = sample_in(FORMAT_HTML);
    assert_non_null(strstr(page, "<title>Link &lt;1&gt;</title>"));
    assert_non_null(strstr(page, ">Wait</text>"));
    assert_non_null(strstr(page, ">5 ms</text>"));
    assert_null(strstr(page, " nan"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(data_is_in_base_units),
        cmocka_unit_test(text_has_units_and_a_plot),
        cmocka_unit_test(the_page_escapes_and_labels),

    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
