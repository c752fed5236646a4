#include "cli/render/document.h"
#include "tests/support/failing_allocation.h"
#include "tests/support/written.h"

static void a_document_that_lost_a_part_is_not_written(void **state) {
    (void)state;
    bool failed = true;
    for (long successes = 0; failed; successes++) {
        allocation_fail_after(successes);
        struct document *document = document_create("Title");
        document_text(document, "name", NULL, "text");
        document_table(document, "rows", NULL);
        for (int row = 0; row < 20; row++) {
            document_row(document);
            document_number(document, "x", NULL, UNIT_NONE, row);
        }
        document_chart(document, &(struct document_chart){.x = "x", .y = {"x"}});
        document_note(document, "note");
        failed = allocation_has_failed();
        assert_true(failed || successes > 0);
        struct output output = {.format = FORMAT_HTML, .path = "/dev/null"};
        assert_int_equal(document_finish(document, &output), failed ? STATUS_FAILED : STATUS_DONE);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_document_that_lost_a_part_is_not_written)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
