#include "models/workload.h"

#include "models/jitter.h"
#include "models/workload/lattice.h"
#include "tests/support/near.h"

static const struct packet_mix IMIX = {3, {40, 576, 1500}, {7, 4, 1}};

static struct error error;

// Erlang's formula for M/D/1, with the wait in services.
static double erlang_tail(double load, double wait) {
    double sum = 0;
    for (int k = 0; k <= wait; k++)
        sum += pow(load * (k - wait), k) * exp(load * (wait - k)) / tgamma(k + 1);
    return 1 - (1 - load) * sum;
}

static void test_one_size_gives_erlangs_tail_with_its_kink(void **state) {
    (void)state;
    const double bytes[] = {0, 10, 750, 1400, 1500, 1600, 3000, 4500, 9000};
    const double loads[] = {0.05, 0.5, 0.95};
    for (size_t i = 0; i < COUNT_OF(loads); i++) {
        struct workload_model model = {{1, {1500}, {1}}, 1, 1e6, loads[i]};
        struct workload_summary summary;
        double tail[COUNT_OF(bytes)];
        assert_true(workload_tail(&model, COUNT_OF(bytes), bytes, tail, &summary, &error));
        assert_near(summary.utilization, loads[i], 1e-9);
        for (size_t j = 0; j < COUNT_OF(bytes); j++)
            assert_within(tail[j], erlang_tail(loads[i], bytes[j] / 1500), 0.003);
    }
}

// Takacs' recursion gives the variance from the first three moments of a batch.
static void test_far_apart_probes_see_twice_the_variance(void **state) {
    (void)state;
    const double size = 300;
    const double n = 4;
    double second = size * (2 * n - 1);
    double third = size * size * (6 * n * n - 6 * n + 1);
    double mean = 0.6 * second / (2 * 0.4);
    struct workload_model model = {{1, {size}, {1}}, n, 1e7, 0.6};
    struct workload_jitter jitter;
    assert_true(workload_jitter(&model, 1e8, &jitter, &error));
    assert_near(jitter.rms_bytes, sqrt(2 * (mean * mean + 0.6 * third / (3 * 0.4))), 0.01);
}

static void test_close_probes_see_the_link_drain(void **state) {
    (void)state;
    struct workload_model model = {IMIX, 1, 1e6, 0.4};
    struct workload_jitter jitter;
    assert_true(workload_jitter(&model, 1, &jitter, &error));
    assert_near(jitter.mean_bytes, 2 * 0.4, 0.005);
}

static void test_a_long_buffer_in_overload_stays_full_and_loses_the_excess(void **state) {
    (void)state;
    struct workload_model model = {IMIX, 3, WORKLOAD_MAX_BUFFER_BYTES, 1.25};
    struct workload_summary summary;
    const double bytes[] = {WORKLOAD_MAX_BUFFER_BYTES - 1e6, WORKLOAD_MAX_BUFFER_BYTES};
    double tail[2];
    assert_true(workload_tail(&model, 2, bytes, tail, &summary, &error));
    assert_near(summary.loss_share, 0.2, 1e-9);
    assert_near(tail[0], 1, 1e-9);
    assert_within(tail[1], 0, 0);
}

static void test_the_lattice_is_the_general_qbd(void **state) {
    (void)state;
    const double loads[] = {0.3, 1, 1.4};
    for (size_t i = 0; i < COUNT_OF(loads); i++) {
        struct workload_model model = {IMIX, 1, 6000, loads[i]};
        struct pool pool = {0};
        struct lattice lattice;
        double law[61];
        assert_true(lattice_make(&model, 100, 6000, &pool, &lattice, &error));
        lattice_stationary(&lattice, law);
        double mean = 0;
        for (size_t n = 0; n < COUNT_OF(law); n++)
            mean += (double)n * law[n];
        struct jitter_model qbd = {
            lattice.packet_law + 1, lattice.largest, {1}, 1, lattice.top, false, loads[i], 1};
        struct jitter_result result;
        assert_true(jitter_solve(&qbd, &result, &error));
        assert_near(mean, result.mean_packets, 1e-9);
        assert_near(1 - law[0], result.utilization, 1e-9);
        pool_free(&pool);
    }
}

static void test_impossible_links_are_refused(void **state) {
    (void)state;
    const struct workload_model models[] = {{{2, {20, 9000}, {1e9, 1}}, 1, 1e6, 0.5},
                                            {IMIX, 1, 1000, 0.5},
                                            {IMIX, 0.5, 1e6, 0.5},
                                            {IMIX, 1, 1e6, NAN},
                                            {{1, {0}, {1}}, 1, 1e6, 0.5},
                                            {{1, {100}, {0}}, 1, 1e6, 0.5},
                                            {{0}, 1, 1e6, 0.5}};
    for (size_t i = 0; i < COUNT_OF(models); i++)
        assert_false(workload_check(&models[i], &error));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_one_size_gives_erlangs_tail_with_its_kink),
        cmocka_unit_test(test_far_apart_probes_see_twice_the_variance),
        cmocka_unit_test(test_close_probes_see_the_link_drain),
        cmocka_unit_test(test_a_long_buffer_in_overload_stays_full_and_loses_the_excess),
        cmocka_unit_test(test_the_lattice_is_the_general_qbd),
        cmocka_unit_test(test_impossible_links_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
