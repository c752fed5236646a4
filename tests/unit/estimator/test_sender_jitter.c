#include "estimator/fit/sender_jitter.h"
#include "tests/support/near.h"

static struct jitter_forms forms;

enum {
    EXPONENTIAL = 0, // the first form
    CLASS = 12,
};

static int compute(void **state) {
    (void)state;
    jitter_forms_compute(&forms);
    return 0;
}

static void test_exponential_jitter_has_its_closed_forms(void **state) {
    (void)state;
    for (size_t bin = 0; bin < DELAY_BINS / 2; bin++) {
        double means = delay_bin_end_s(bin) / jitter_class_s(CLASS);
        size_t edge = jitter_first_edge(CLASS) + bin;
        assert_within(forms.cumulative[edge][EXPONENTIAL], 1 - exp(-means), 1e-6);
        assert_near(forms.integral[edge][EXPONENTIAL], means + expm1(-means), 1e-4);
    }
}

// The sum of two exponential times of one mean has Erlang's law.
static void test_the_taps_add_jitter_to_a_wait(void **state) {
    (void)state;
    for (size_t bin = 0; bin < DELAY_BINS; bin++) {
        double means = delay_bin_end_s(bin) / jitter_class_s(CLASS);
        const float *taps = forms.taps[EXPONENTIAL][jitter_first_edge(CLASS) + bin];
        double share = 0;
        for (size_t tap = 0; tap + 1 < JITTER_TAPS; tap++)
            share += taps[tap] * -expm1(-means * exp2(-JITTER_TAP_BINS[tap] / 2.0));
        assert_within(share, 1 - (1 + means) * exp(-means), 0.015);
    }
}

static void test_without_a_wait_the_taps_give_the_jitter_itself(void **state) {
    (void)state;
    for (size_t form = 0; form < JITTER_FORMS; form++) {
        for (size_t edge = 0; edge < JITTER_EDGES; edge++) {
            double share = 0;
            for (size_t tap = 0; tap < JITTER_TAPS; tap++)
                share += forms.taps[form][edge][tap];
            assert_within(share, forms.cumulative[edge][form], 1e-5);
        }
        assert_within(forms.cumulative[JITTER_EDGES - 1][form], 1, 1e-5);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_exponential_jitter_has_its_closed_forms),
        cmocka_unit_test(test_the_taps_add_jitter_to_a_wait),
        cmocka_unit_test(test_without_a_wait_the_taps_give_the_jitter_itself),
    };
    return cmocka_run_group_tests(tests, compute, NULL);
}
