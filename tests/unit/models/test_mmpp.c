#include "models/mmpp.h"

#include "base/random.h"
#include "tests/support/near.h"

// A cell takes a millisecond.
static const struct mmpp_model LINK = {.link_bps = 8000,
                                       .cell_bytes = 1,
                                       .voice_bps = 3200,
                                       .alpha_per_s = 20,
                                       .beta_per_s = 60,
                                       .data_mean_bytes = 3};

static struct mmpp_result solve(const struct mmpp_model *model) {
    struct mmpp_result result;
    struct error error;
    if (!mmpp_solve(model, &result, &error))
        fail_msg("%s", error.message);
    return result;
}

static void test_without_overload_it_is_m_d_1(void **state) {
    (void)state;
    struct mmpp_model model = LINK;
    model.voice = 2;
    struct mmpp_result result = solve(&model);
    assert_within(result.system_time_s, 1e-3 * (1 + 0.2 / (2 * 0.8)), result.system_time_error_s);
    assert_true(isnan(result.gamma2_per_s));
}

// A batch waits as in M/G/1, and its cells leave after 1, 2, 3 and 4 ms.
static void test_data_alone_is_a_batch_queue(void **state) {
    (void)state;
    struct mmpp_model model = LINK;
    model.data_bps = 4800;
    model.data_pmf = (double[]){0, 0, 0, 1};
    model.data_pmf_count = 4;
    struct mmpp_result result = solve(&model);
    assert_within(result.system_time_s, 1e-3 * (0.6 * 4 / (2 * 0.4) + 2.5),
                  result.system_time_error_s);
}

static void test_three_talkers_overload_only_all_together(void **state) {
    (void)state;
    struct mmpp_model model = LINK;
    model.voice = 3;
    model.overload_time = MMPP_OVERLOAD_EXACT;
    struct mmpp_result result = solve(&model);
    assert_near(result.overload_share, 1.0 / 64, 1e-13);
    assert_near(result.lambda2_per_s, 1200, 1e-13);
    assert_near(result.gamma2_per_s, 3 * 60, 1e-13);
}

static void test_video_keeps_its_mean(void **state) {
    (void)state;
    struct mmpp_model model = LINK;
    model.video = 2;
    model.levels = 16;
    model.video_mean_bps = 3000;
    model.video_sd_bps = 1500;
    model.video_decay_per_s = 4;
    struct mmpp_result result = solve(&model);
    double over = result.overload_share;
    assert_near((1 - over) * result.lambda1_per_s + over * result.lambda2_per_s, 750, 1e-12);
    assert_near(result.video_step_bps, 3000 / (16 * 0.2), 1e-13);
}

static void test_a_listed_geometric_size_is_the_default(void **state) {
    (void)state;
    struct mmpp_model model = LINK;
    model.voice = 5;
    model.data_bps = 2000;
    double by_mean = solve(&model).system_time_s;
    double pmf[100];
    for (size_t i = 0; i < COUNT_OF(pmf); i++)
        pmf[i] = pow(2.0 / 3, (double)i) / 3;
    model.data_pmf = pmf;
    model.data_pmf_count = COUNT_OF(pmf);
    assert_near(solve(&model).system_time_s, by_mean, 1e-11);
}

static void test_the_delay_matches_a_simulation_of_the_two_states(void **state) {
    (void)state;
    struct mmpp_model model = LINK;
    model.voice = 5;
    model.data_bps = 1500;
    struct mmpp_result result = solve(&model);
    const double rates[2][3] = {{result.lambda1_per_s, 62.5, result.gamma1_per_s},
                                {result.lambda2_per_s, 62.5, result.gamma2_per_s}};
    struct random random = {1};
    double work_s = 0;
    double total_s = 0;
    double cells = 0;
    for (size_t over = 0; cells < 3e6;) {
        const double *rate = rates[over];
        work_s = fmax(0, work_s - random_exponential(&random, 1 / (rate[0] + rate[1] + rate[2])));
        size_t event = random_choice(&random, 3, rate);
        over ^= event == 2;
        for (bool more = event < 2; more; more = event == 1 && random_uniform(&random) > 1.0 / 3) {
            total_s += work_s += 1e-3;
            cells++;
        }
    }
    assert_near(result.system_time_s, total_s / cells, 0.02);
}

static void test_a_full_link_is_refused(void **state) {
    (void)state;
    struct mmpp_model model = LINK;
    struct mmpp_result result;
    struct error error;
    model.voice = 10;
    assert_false(mmpp_solve(&model, &result, &error));
    assert_int_equal(error.kind, ERROR_UNSTABLE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_without_overload_it_is_m_d_1),
        cmocka_unit_test(test_data_alone_is_a_batch_queue),
        cmocka_unit_test(test_three_talkers_overload_only_all_together),
        cmocka_unit_test(test_video_keeps_its_mean),
        cmocka_unit_test(test_a_listed_geometric_size_is_the_default),
        cmocka_unit_test(test_the_delay_matches_a_simulation_of_the_two_states),
        cmocka_unit_test(test_a_full_link_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
