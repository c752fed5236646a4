#include "models/fluid/fluid.h"
#include "models/plan/quality.h"
#include "tests/support/failing_allocation.h"
#include "tests/support/simulated.h"

static void fail_each_allocation(bool (*work)(struct error *error)) {
    for (long successes = 0;; successes++) {
        struct error error = {0};
        allocation_fail_after(successes);
        bool done = work(&error);
        if (!allocation_has_failed()) {
            assert_true(done && successes > 0);
            return;
        }
        assert_false(done);
        assert_int_equal(error.kind, ERROR_NO_MEMORY);
    }
}

static bool solve_fluid(struct error *error) {
    const struct fluid_parameters parameters = {3, 8, 16, 1, {{1, 2}}, 2, 60, false, 1, 1, 4, 1};
    struct fluid_result result;
    return fluid_solve(&parameters, &result, error);
}

static bool predict(struct error *error) {
    struct traffic traffic = traffic_of(2e5, 3, "g711", true);
    struct quality quality;
    return quality_predict(&traffic, 0.05, &quality, error);
}

static bool simulate(struct error *error) {
    const struct simulation simulation = {.duration_s = 1,
                                          .traffic = traffic_of(1e6, 3, "g711", true)};
    struct simulation_result result;
    return simulation_run(&simulation, NULL, &result, error);
}

static void test_every_failed_allocation_is_reported(void **state) {
    (void)state;
    fail_each_allocation(solve_fluid);
    fail_each_allocation(predict);
    fail_each_allocation(simulate);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_every_failed_allocation_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
