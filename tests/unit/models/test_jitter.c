#include "models/jitter.h"

#include "base/random.h"
#include "tests/support/near.h"

static const double SINGLE[] = {1};
static const double MIXED[] = {0.5, 0.3, 0, 0.2};
static const struct jitter_service TWO_SPEEDS = {2, (double[]){0.25, 0.75},
                                                 (double[]){-1, 0, 0, -3}};
static const enum jitter_route ROUTES[] = {JITTER_ROUTE_CHAIN, JITTER_ROUTE_TRANSFORM};

static struct jitter_model markovian(double load, size_t buffer_packets, double interval_s) {
    return (struct jitter_model){SINGLE, 1, {1}, 1, buffer_packets, false, load, interval_s};
}

static struct jitter_result solve(struct jitter_model model, enum jitter_route route) {
    struct jitter_result result;
    struct error error;
    model.route = route;
    if (!jitter_solve(&model, &result, &error))
        fail_msg("%s", error.message);
    return result;
}

static void assert_refused(struct jitter_model model, enum error_kind status) {
    struct jitter_result result;
    struct error error;
    assert_false(jitter_solve(&model, &result, &error));
    assert_int_equal(error.kind, status);
}

static void test_the_error_bounds_hold_for_one_place(void **state) {
    (void)state;
    const double intervals[] = {1e-4, 0.3, 7, 2000};
    for (size_t route = 0; route < COUNT_OF(ROUTES); route++) {
        for (size_t i = 0; i < COUNT_OF(intervals); i++) {
            struct jitter_result result = solve(markovian(0.25, 1, intervals[i]), ROUTES[route]);
            double switched = -2 * 0.2 * 0.8 * expm1(-1.25 * intervals[i]);
            assert_within(result.mean_abs_change, switched, result.mean_abs_change_error);
            assert_within(result.mean_square_change, switched, result.mean_square_change_error);
            assert_true(result.mean_abs_change_error < 1e-7 * switched);
        }
    }
}

static void test_far_apart_looks_at_an_endless_buffer_are_independent(void **state) {
    (void)state;
    for (size_t route = 0; route < COUNT_OF(ROUTES); route++) {
        struct jitter_result result = solve(markovian(0.5, 0, 600), ROUTES[route]);
        assert_within(result.mean_abs_change, 2 * 0.5 / (1 - 0.25), result.mean_abs_change_error);
        assert_within(result.mean_square_change, 2 * 0.5 / 0.25, result.mean_square_change_error);
        assert_within(result.loss, 0, 0);
    }
}

static void test_the_loss_of_a_markovian_queue(void **state) {
    (void)state;
    const double loads[] = {0.01, 0.9, 30};
    for (size_t route = 0; route < COUNT_OF(ROUTES); route++) {
        for (size_t i = 0; i < COUNT_OF(loads); i++) {
            double full = (1 - loads[i]) * pow(loads[i], 90) / (1 - pow(loads[i], 91));
            assert_near(solve(markovian(loads[i], 90, 1), ROUTES[route]).loss, full, 1e-11);
        }
    }
}

static void test_phase_type_service_gives_the_pollaczek_khinchine_mean(void **state) {
    (void)state;
    struct jitter_model model = markovian(0.9, 0, 1);
    model.service = TWO_SPEEDS;
    double square = 2 * (0.25 + 0.75 / 9) / (0.5 * 0.5);
    struct jitter_result result = solve(model, JITTER_ROUTE_AUTO);
    assert_near(result.mean_packets, 0.9 + 0.81 * square / (2 * 0.1), 1e-10);
    assert_near(result.utilization, 0.9, 1e-12);
}

static void test_the_routes_agree_within_their_errors(void **state) {
    (void)state;
    const struct jitter_service services[] = {{1}, {3}, TWO_SPEEDS};
    const size_t buffers[] = {2, 13, 24};
    const double loads[] = {0.05, 0.9, 2.5};
    const double intervals[] = {0.01, 22};
    for (size_t i = 0; i < 3UL * 3 * 3 * 2 * 2; i++) {
        struct jitter_model model = {
            MIXED,      COUNT_OF(MIXED),  services[i % 3],  1, buffers[i / 3 % 3],
            i / 27 % 2, loads[i / 9 % 3], intervals[i / 54]};
        struct jitter_result chain = solve(model, JITTER_ROUTE_CHAIN);
        struct jitter_result transform = solve(model, JITTER_ROUTE_TRANSFORM);
        assert_within(transform.mean_abs_change, chain.mean_abs_change,
                      transform.mean_abs_change_error + chain.mean_abs_change_error);
        assert_within(transform.mean_square_change, chain.mean_square_change,
                      transform.mean_square_change_error + chain.mean_square_change_error);
        assert_near(transform.mean_abs_change, chain.mean_abs_change, 1e-9);
        assert_near(transform.loss, chain.loss, 1e-12);
    }
}

// Batches of three at a rate of 0.3, service at a rate of 1, and 30 places.
static void test_early_discard_matches_a_simulation(void **state) {
    (void)state;
    enum {
        LOOKS = 100000,
        INTERVAL = 20
    };
    struct random random = {1};
    double length = 0;
    double change = 0;
    double offered = 0;
    double admitted = 0;
    for (int look = 0; look < LOOKS; look++) {
        double before = length;
        double now = 0;
        while ((now += random_exponential(&random, 1 / 1.3)) < INTERVAL) {
            bool arrives = random_uniform(&random) < 0.3 / 1.3;
            double kept = arrives ? fmin(30 - length, 3 - (length >= 10) - (length > 20)) : 0;
            offered += 3 * arrives;
            admitted += kept;
            length = arrives ? length + kept : fmax(0, length - 1);
        }
        change += fabs(length - before);
    }
    struct jitter_model model = {(double[]){0, 0, 1}, 3, {1}, 1, 30, true, 0.9, INTERVAL};
    struct jitter_result result = solve(model, JITTER_ROUTE_TRANSFORM);
    assert_near(result.mean_abs_change, change / LOOKS, 0.015);
    assert_near(result.loss, 1 - admitted / offered, 0.03);
}

static void test_what_cannot_be_solved_is_refused(void **state) {
    (void)state;
    assert_refused(markovian(1, 0, 1), ERROR_UNSTABLE);
    assert_refused(markovian(1 - 1e-9, 0, 1), ERROR_TOO_LARGE);
    assert_refused(markovian(NAN, 5, 1), ERROR_INVALID);
    struct jitter_model model = markovian(0.5, 5000, 1);
    model.route = JITTER_ROUTE_CHAIN;
    assert_refused(model, ERROR_TOO_LARGE);
    model = markovian(0.5, 5, 1);
    model.batch_pmf = (double[]){0.5};
    assert_refused(model, ERROR_INVALID);
    model = markovian(0.5, 5, 1);
    model.service = (struct jitter_service){2, (double[]){1, 0}, (double[]){-1, 1, 1, -1}};
    assert_refused(model, ERROR_INVALID);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_error_bounds_hold_for_one_place),
        cmocka_unit_test(test_far_apart_looks_at_an_endless_buffer_are_independent),
        cmocka_unit_test(test_the_loss_of_a_markovian_queue),
        cmocka_unit_test(test_phase_type_service_gives_the_pollaczek_khinchine_mean),
        cmocka_unit_test(test_the_routes_agree_within_their_errors),
        cmocka_unit_test(test_early_discard_matches_a_simulation),
        cmocka_unit_test(test_what_cannot_be_solved_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
