#include "rtp/measure/emodel.h"
#include "tests/support/near.h"

static double mos_of(const char *codec, double loss_share, double burst_ratio) {
    return rtp_emodel_mos(
        rtp_emodel_r_factor(rtp_emodel_codec(codec, NAN), loss_share, burst_ratio));
}

static void test_g711_has_its_well_known_scores(void **state) {
    (void)state;
    assert_within(mos_of("PCMU", 0, 1), 4.41, 0.005);
    assert_within(mos_of("pcma", 0.01, 1), 4.33, 0.005);
}

// G.107, table B.1.
static void test_ratings_map_to_scores(void **state) {
    (void)state;
    assert_within(rtp_emodel_mos(90), 4.34, 0.005);
    assert_within(rtp_emodel_mos(80), 4.03, 0.01);
    assert_within(rtp_emodel_mos(70), 3.60, 0.005);
    assert_within(rtp_emodel_mos(50), 2.58, 0.006);
    assert_within(rtp_emodel_mos(3), 1, 0);
}

static void test_bursts_cost_more_than_random_loss(void **state) {
    (void)state;
    // Random loss has bursts of 1 / (1 - p) packets.
    assert_within(rtp_emodel_burst_ratio(0.2, 1.25), 1, 1e-6);
    // 93.2 - 11 - 84 * 2 / (2 / 2 + 19)
    assert_within(rtp_emodel_r_factor(rtp_emodel_codec("G729", NAN), 0.02, 2), 73.8, 1e-4);
    assert_within(rtp_emodel_r_factor(rtp_emodel_codec("G729", NAN), 1, 8), 0, 0);
}

static void test_only_published_constants_claim_to_be(void **state) {
    (void)state;
    assert_true(rtp_emodel_codec("G723", NAN).published);
    assert_false(rtp_emodel_codec("opus", NAN).published);
    assert_false(rtp_emodel_codec("", NAN).published);
    assert_within(rtp_emodel_codec("AAL2-G726-32", NAN).ie, 7, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_g711_has_its_well_known_scores),
        cmocka_unit_test(test_ratings_map_to_scores),
        cmocka_unit_test(test_bursts_cost_more_than_random_loss),
        cmocka_unit_test(test_only_published_constants_claim_to_be),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
