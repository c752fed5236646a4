#include "base/time.h"
#include "estimator/load_log.h"
#include "rtp/calls/findings.h"
#include "tests/support/near.h"

#include <math.h>
#include <stdlib.h>

static const int64_t WINDOW_NS = 10 * NS_PER_S;
static const int64_t WINDOWS_IN_HOUR = 360;

// Each window's utilization is its number, in millionths.
static struct load_log log_of(int64_t windows, uint64_t paths) {
    struct load_log log = {0};
    for (int64_t n = 0; n < windows; n++) {
        for (uint64_t path = 0; path < paths; path++) {
            struct logged_window window = {
                n * WINDOW_NS, (n + 1) * WINDOW_NS, path, {(double)n / 1e6, 0, 1}};
            assert_true(load_log_add(&log, &window));
        }
    }
    return log;
}

static double utilization_in(const struct load_log *log, int64_t window) {
    struct call_problem problem = call_problem_of(CALL_PROBLEM_LOSS, CALL_CALLER,
                                                  window * WINDOW_NS + 1, window * WINDOW_NS + 2);
    load_log_explain(log, 0, &problem);
    return problem.load.utilization;
}

static void test_four_hours_are_kept_of_a_day(void **state) {
    (void)state;
    struct load_log log = log_of(24 * WINDOWS_IN_HOUR, 3);
    assert_within(utilization_in(&log, 20 * WINDOWS_IN_HOUR), 7200 / 1e6, 1e-12);
    assert_true(isnan(utilization_in(&log, 19 * WINDOWS_IN_HOUR)));
    free(log.windows.items);
}

static void test_many_paths_keep_the_latest_within_the_limit(void **state) {
    (void)state;
    struct load_log log = log_of(200, 1000);
    assert_true(log.windows.count <= LOAD_LOG_MAX_WINDOWS);
    assert_within(utilization_in(&log, 199), 199 / 1e6, 1e-12);
    assert_true(isnan(utilization_in(&log, 0)));
    free(log.windows.items);
}

static void test_a_problem_gets_its_own_paths_busiest_window(void **state) {
    (void)state;
    struct load_log log = {0};
    // Path 3 is missing from every other window, and busier the later it is.
    for (int64_t n = 0; n < 10; n++) {
        for (uint64_t path = 0; path < 7; path++) {
            struct logged_window window = {
                n * WINDOW_NS, (n + 1) * WINDOW_NS, path, {path == 3 ? (double)n / 10 : 1, 0, 1}};
            assert_true((path == 3 && n % 2) || load_log_add(&log, &window));
        }
    }
    struct call_problem problem =
        call_problem_of(CALL_PROBLEM_LOSS, CALL_CALLER, WINDOW_NS + 1, 7 * WINDOW_NS + 1);
    load_log_explain(&log, 3, &problem);
    assert_within(problem.load.utilization, 0.6, 1e-12);
    free(log.windows.items);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_four_hours_are_kept_of_a_day),
        cmocka_unit_test(test_many_paths_keep_the_latest_within_the_limit),
        cmocka_unit_test(test_a_problem_gets_its_own_paths_busiest_window),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
