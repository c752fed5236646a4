#include "models/jitter.h"
#include "tables/lookup.h"
#include "tables/recipes.h"
#include "tables/row.h"
#include "tests/support/probing.h"
#include "tests/support/simulated.h"

static struct table_row row_of(const struct table *recipe, double load) {
    struct table_row row;
    struct error error;
    if (!table_solve_row(recipe, load, &row, &error))
        fail_msg("%s", error.message);
    return row;
}

static struct jitter_result solve(struct jitter_model model) {
    struct jitter_result result;
    struct error error;
    assert_true(jitter_solve(&model, &result, &error));
    return result;
}

// The source sends at rate 2, and all other rates are 1. The balance equations give the full place
// a chance of 1/7 while the source is off, and 2/7 while it is on.
static void test_one_source_and_one_place_lose_by_their_balance_equations(void **state) {
    (void)state;
    struct jitter_result result = solve(
        (struct jitter_model){(double[]){1}, 1, {1}, 1, 1, false, 1, 1, .sources = {1, 1, 1}});
    assert_near(result.loss, 4 / 7.0, 1e-12);
    assert_near(result.utilization, 3 / 7.0, 1e-12);
}

static void test_the_three_routes_agree_with_sources(void **state) {
    (void)state;
    struct jitter_model model = {(double[]){0.5, 0.5},  2, {2}, 1, 20, false, 0.7, 0.5,
                                 .sources = {2, 10, 30}};
    struct jitter_change changes[12];
    struct error error;
    assert_true(jitter_solve_octaves(&model, COUNT_OF(changes), changes, &error));
    for (size_t i = 0; i < COUNT_OF(changes); i += 2) {
        model.interval_s = ldexp(0.5, (int)i);
        model.route = JITTER_ROUTE_CHAIN;
        struct jitter_result chain = solve(model);
        model.route = JITTER_ROUTE_TRANSFORM;
        assert_near(solve(model).mean_abs_change, chain.mean_abs_change, 1e-8);
        assert_near(changes[i].mean_abs, chain.mean_abs_change, 0.01);
        assert_near(changes[i].mean_square, chain.mean_square_change, 0.01);
    }
}

static void test_rows_match_a_simulation_of_the_work(void **state) {
    (void)state;
    const double loads[] = {0.3, 0.6, 1};
    for (size_t i = 0; i < COUNT_OF(loads); i++) {
        struct table recipe = table_on_off_recipe(&table_mixes[i % 2].mix);
        struct table_row row = row_of(&recipe, loads[i]);
        struct probing truth = probe_link(&recipe, loads[i], 5000, 1000000);
        assert_within(probing_tail_error(&truth, &row), 0, 0.008);
        assert_within(row.loss_share, truth.loss_share, 0.003);
        assert_near(table_jitter_mean_bytes(&row, 5000), truth.jitter.mean_bytes, 0.08);
        assert_near(table_jitter_rms_bytes(&row, 5000), truth.jitter.rms_bytes, 0.08);
    }
}

// On 8 Mbit/s a byte takes a microsecond. The call is too thin to count.
static void test_a_row_matches_the_simulators_markov_sources(void **state) {
    (void)state;
    struct table recipe = table_on_off_recipe(&table_mixes[0].mix);
    recipe.on_off = (struct on_off_sources){3, 10000, 40000};
    struct table_row row = row_of(&recipe, 0.5);
    struct simulation simulation = {.duration_s = 2000,
                                    .traffic = traffic_of(8e6, 1, "g729", false),
                                    .cross = CROSS_MARKOV,
                                    .markov = {3, 0.01, 0.04},
                                    .late_s = 0.01};
    simulation.traffic.mix.types[0].overhead_bytes = 0;
    simulation.traffic.buffer.size = recipe.buffer_bytes;
    simulation.traffic.data = (struct data_traffic){4e6, recipe.mix, 1};
    struct simulation_result truth = simulated(simulation);
    assert_within(row.utilization, truth.waited_share, 0.008);
    assert_within(table_wait_tail(&row, 10000), truth.late_share, 0.008);
    assert_near(table_wait_quantile_bytes(&row, 0.99) / 1e6, truth.wait_p99_s, 0.08);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_one_source_and_one_place_lose_by_their_balance_equations),
        cmocka_unit_test(test_the_three_routes_agree_with_sources),
        cmocka_unit_test(test_rows_match_a_simulation_of_the_work),
        cmocka_unit_test(test_a_row_matches_the_simulators_markov_sources),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
