#include "cli/links/file.h"
#include "tests/support/failing_allocation.h"
#include "tests/support/written.h"

static void each_failed_allocation_ends_in_a_message(void **state) {
    (void)state;
    const char text[] = "a,10.0.0.0/8,2M\n";
    struct links_file *links = NULL;
    long successes = 0;
    for (; !links; successes++) {
        struct error error;
        allocation_fail_after(successes);
        links = links_file_parse(text, strlen(text), NULL, "links.csv", &error);
        assert_int_equal(allocation_has_failed(), !links);
        assert_true(links || strstr(error.message, "memory"));
    }
    assert_true(successes > 1);
    links_file_destroy(links);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_failed_allocation_ends_in_a_message)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
