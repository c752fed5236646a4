#include "models/mmdp.h"

#include "models/counting.h"
#include "models/matrix.h"
#include "tests/support/near.h"

enum {
    SOURCES = 6,
    PLACES = 5,
    STATES = (SOURCES + 1) * PLACES
};

static struct error error;

static struct mmdp_model talkers(size_t sources, double link_packets_per_s, size_t buffer) {
    return (struct mmdp_model){
        link_packets_per_s, buffer, 1, {mmdp_talkers(sources, 0.25, 0.5, 50, 5)}};
}

static double loss_of(struct mmdp_model model, enum mmdp_variant variant) {
    struct mmdp_loss loss;
    if (!mmdp_loss(&model, variant, &loss, &error))
        fail_msg("%s", error.message);
    return loss.share;
}

static double fluid_loss_of(struct mmdp_model model) {
    struct mmdp_loss loss;
    assert_true(mmdp_fluid_loss(&model, &loss, &error));
    return loss.share;
}

static int step_of(enum mmdp_variant variant, double excess, int geometric) {
    const int level[] = {-1, 0, 0, 1, 1};
    const int up[] = {geometric, geometric, geometric + 1, geometric + 1, geometric + 1};
    const int down[] = {-geometric - 1, -geometric, -geometric - 1, -geometric,
                        geometric > 0 ? -geometric : 1};
    return (excess > 0 ? up : excess < 0 ? down : level)[variant];
}

// The chain of talkers(), written out step by step and solved whole.
static double dense_loss(double capacity, enum mmdp_variant variant) {
    double chain[STATES * STATES] = {0};
    double lost[STATES] = {0};
    double arrived[STATES];
    for (int state = 0; state < STATES; state++) {
        int on = state / PLACES;
        double rate = 50 * on + 5 * (SOURCES - on);
        double jumps = 4 * on + 2 * (SOURCES - on);
        double ratio = exp(-jumps / fabs(rate - capacity));
        arrived[state] = 1 / expm1(jumps / rate) + (variant >= MMDP_LU);
        for (int geometric = 0; geometric < 2000; geometric++) {
            double chance = (1 - ratio) * pow(ratio, geometric);
            int length = state % PLACES + step_of(variant, rate - capacity, geometric);
            int kept = (int)fmax(0, fmin(length, PLACES - 1));
            lost[state] += rate >= capacity && length > kept ? chance * (length - kept) : 0;
            if (on > 0)
                chain[state * STATES + (on - 1) * PLACES + kept] += chance * 4 * on / jumps;
            if (on < SOURCES)
                chain[state * STATES + (on + 1) * PLACES + kept] += chance * (1 - 4 * on / jumps);
        }
    }
    double law[STATES];
    double sums[2];
    assert_true(matrix_stationary(STATES, chain, law, &error));
    matrix_multiply(1, STATES, 1, law, lost, &sums[0]);
    matrix_multiply(1, STATES, 1, law, arrived, &sums[1]);
    return sums[0] / sums[1];
}

static void test_every_variant_matches_the_dense_chain(void **state) {
    (void)state;
    const double capacities[] = {100, 165, 190, 300}; // 165 and 300 are the rates of two phases
    for (size_t i = 0; i < COUNT_OF(capacities); i++)
        for (enum mmdp_variant variant = MMDP_LL; variant <= MMDP_UU; variant++)
            assert_near(loss_of(talkers(SOURCES, capacities[i], PLACES - 1), variant),
                        dense_loss(capacities[i], variant), 1e-10);
}

static void test_splitting_a_class_changes_nothing(void **state) {
    (void)state;
    struct mmdp_model split = talkers(3, 330, 8);
    split.classes[split.class_count++] = mmdp_talkers(7, 0.25, 0.5, 50, 5);
    split.classes[split.class_count++] = mmdp_talkers(2, 0.25, 0.5, 50, 5);
    assert_near(loss_of(split, MMDP_UU), loss_of(talkers(12, 330, 8), MMDP_UU), 1e-10);
    assert_near(fluid_loss_of(split), fluid_loss_of(talkers(12, 330, 8)), 1e-8);
}

static void test_splitting_a_state_changes_nothing(void **state) {
    (void)state;
    struct mmdp_model split = talkers(7, 200, 6);
    split.classes[0] = (struct mmdp_class){
        7, 4, {5, 50, 5, 50}, {{0, 1.5, 0, 0.5}, {1, 0, 3, 0}, {0, 0, 0, 2}, {4, 0, 0, 0}}};
    assert_near(loss_of(split, MMDP_LL), loss_of(talkers(7, 200, 6), MMDP_LL), 1e-10);
}

// With no room, the fluid loses just the excess over the link. The second loss is below 1e-30.
static void test_leaving_out_rare_phases_stays_within_the_error(void **state) {
    (void)state;
    const double capacities[] = {4400, 7700};
    for (size_t i = 0; i < COUNT_OF(capacities); i++) {
        double excess = 0;
        for (size_t on = 0; on <= 200; on++)
            excess += counting_binomial(200, on, 1.0 / 3) *
                      fmax(0, 45.0 * (double)on + 1000 - capacities[i]);
        struct mmdp_model model = talkers(200, capacities[i], 1);
        struct mmdp_loss loss;
        assert_true(mmdp_fluid_loss(&model, &loss, &error));
        assert_within(loss.share, excess / 4000, loss.error);
        assert_true(loss.error < 1e-8 * loss.share);
    }
}

static void test_the_bounds_enclose_the_fluid_loss(void **state) {
    (void)state;
    struct mmdp_model model = talkers(100, 2300, 30);
    double fluid = fluid_loss_of(model);
    assert_true(loss_of(model, MMDP_LL) < fluid);
    assert_true(fluid < loss_of(model, MMDP_UU3));
    assert_true(loss_of(model, MMDP_UU3) < loss_of(model, MMDP_UU));
    assert_near(loss_of(model, MMDP_UNBIASED), fluid, 0.03);
}

static void test_the_backlog_keeps_the_binomial_law_of_the_talkers(void **state) {
    (void)state;
    struct mmdp_model model = talkers(9, 230, 7);
    struct pool pool = {0};
    struct mmdp_backlog backlog;
    assert_true(mmdp_backlog(&model, MMDP_UNBIASED, &pool, &backlog, &error));
    assert_int_equal(backlog.phase_count, 10);
    for (size_t on = 0; on <= 9; on++)
        assert_near(matrix_sum(8, backlog.share + on * 8), counting_binomial(9, on, 1.0 / 3),
                    1e-11);
    pool_free(&pool);
}

static void test_nothing_is_lost_below_the_peak_rate(void **state) {
    (void)state;
    assert_within(loss_of(talkers(10, 501, 3), MMDP_UU), 0, 0);
    assert_within(loss_of(talkers(0, 100, 3), MMDP_UU), 0, 0);
}

static void test_what_cannot_be_solved_is_refused(void **state) {
    (void)state;
    struct mmdp_loss loss;
    struct mmdp_model model = talkers(500, 10000, 5000);
    assert_false(mmdp_loss(&model, MMDP_UU, &loss, &error));
    assert_int_equal(error.kind, ERROR_TOO_LARGE);
    model = talkers(5, 100, 5);
    model.classes[0].jump_per_s[1][0] = 0;
    assert_false(mmdp_loss(&model, MMDP_UU, &loss, &error));
    assert_int_equal(error.kind, ERROR_INVALID);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_every_variant_matches_the_dense_chain),
        cmocka_unit_test(test_splitting_a_class_changes_nothing),
        cmocka_unit_test(test_splitting_a_state_changes_nothing),
        cmocka_unit_test(test_leaving_out_rare_phases_stays_within_the_error),
        cmocka_unit_test(test_the_bounds_enclose_the_fluid_loss),
        cmocka_unit_test(test_the_backlog_keeps_the_binomial_law_of_the_talkers),
        cmocka_unit_test(test_nothing_is_lost_below_the_peak_rate),
        cmocka_unit_test(test_what_cannot_be_solved_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
