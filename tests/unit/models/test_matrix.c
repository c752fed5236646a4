#include "models/matrix.h"

#include "tests/support/near.h"

static struct error error;

static void test_solving_undoes_a_product_on_either_side(void **state) {
    (void)state;
    const double x[] = {1, -2, 3, 0.5, 4, 7};
    double left[] = {0, 2, 3, 1};
    double right[] = {1, 2, 0, 0, 1, 5, 3, 0, 1};
    double b[6];
    matrix_multiply(2, 2, 3, left, x, b);
    assert_true(matrix_solve_left(2, 3, left, b, &error));
    for (size_t i = 0; i < COUNT_OF(x); i++)
        assert_near(b[i], x[i], 1e-14);
    matrix_multiply(2, 3, 3, x, right, b);
    assert_true(matrix_solve_right(2, 3, right, b, &error));
    for (size_t i = 0; i < COUNT_OF(x); i++)
        assert_near(b[i], x[i], 1e-14);
}

static void test_a_singular_matrix_is_refused(void **state) {
    (void)state;
    assert_false(matrix_solve_left(2, 1, (double[]){1, 2, 2, 4}, (double[]){1, 1}, &error));
    assert_int_equal(error.kind, ERROR_NUMERICAL);
}

static void test_tiny_stationary_probabilities_keep_their_digits(void **state) {
    (void)state;
    enum {
        N = 30
    };
    double rates[N * N] = {0};
    double law[N];
    for (size_t i = 0; i + 1 < N; i++) {
        rates[i * N + i + 1] = 1e-5;
        rates[(i + 1) * N + i] = 1;
    }
    assert_true(matrix_stationary(N, rates, law, &error));
    for (size_t i = 0; i < N; i++)
        assert_near(law[i], (1 - 1e-5) * pow(1e-5, (double)i), 1e-13);
}

static void test_a_transient_state_gets_nothing(void **state) {
    (void)state;
    double law[3];
    assert_true(matrix_stationary(3, (double[]){0, 1, 0, 0, 0, 3, 0, 1, 0}, law, &error));
    assert_within(law[0], 0, 0);
    assert_near(law[1], 0.25, 1e-15);
}

static void test_two_closed_classes_are_refused(void **state) {
    (void)state;
    double law[3];
    assert_false(matrix_stationary(3, (double[]){0, 1, 1, 0, 0, 0, 0, 0, 0}, law, &error));
}

static void test_the_exponential_of_two_states(void **state) {
    (void)state;
    const double times[] = {0, 1e-9, 0.1, 3, 500};
    for (size_t i = 0; i < COUNT_OF(times); i++) {
        double out[4];
        assert_true(matrix_exponential(2, (double[]){-2, 2, 3, -3}, times[i], out, &error));
        assert_near(out[1], -0.4 * expm1(-5 * times[i]), 1e-11);
        assert_near(out[3], 0.4 + 0.6 * exp(-5 * times[i]), 1e-11);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_solving_undoes_a_product_on_either_side),
        cmocka_unit_test(test_a_singular_matrix_is_refused),
        cmocka_unit_test(test_tiny_stationary_probabilities_keep_their_digits),
        cmocka_unit_test(test_a_transient_state_gets_nothing),
        cmocka_unit_test(test_two_closed_classes_are_refused),
        cmocka_unit_test(test_the_exponential_of_two_states),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
