#include "tables/file.h"
#include "tables/lookup.h"
#include "tables/row.h"
#include "tests/support/near.h"
#include "tests/support/probing.h"

#include <stdlib.h>

static struct probing compare(const struct table *table, const struct table_row *row,
                              double gap_bytes, double tail_margin, double jitter_share) {
    struct probing probing = probe_link(table, row->load, gap_bytes,
                                        table->solver == TABLE_SOLVER_QBD ? 300000 : 1000000);
    assert_within(probing_tail_error(&probing, row), 0, tail_margin);
    assert_near(table_jitter_mean_bytes(row, gap_bytes), probing.jitter.mean_bytes, jitter_share);
    assert_near(table_jitter_rms_bytes(row, gap_bytes), probing.jitter.rms_bytes, jitter_share);
    return probing;
}

static void test_the_default_is_poisson_imix(void **state) {
    (void)state;
    const struct table *table = &table_builtins[0];
    const struct packet_mix imix = {3, {40, 576, 1500}, {7, 4, 1}};
    for (size_t i = 0; i < imix.count; i++) {
        assert_within(table->mix.bytes[i], imix.bytes[i], 0);
        assert_within(table->mix.weight[i], imix.weight[i], 0);
    }
    assert_within(table->mean_batch_packets, 1, 0);
    assert_within(table->largest_packet_bytes, 1500, 0);
}

// The reader refuses whatever is no number, no share or no falling tail.
static void test_every_table_is_fit_for_a_file(void **state) {
    (void)state;
    for (size_t i = 0; i < table_builtin_count; i++) {
        struct error error;
        size_t length = 0;
        char *text = table_format(&table_builtins[i], &length);
        struct table *copy = table_parse(text, length, table_builtins[i].name, &error);
        if (!copy)
            fail_msg("%s", error.message);
        free(copy);
        free(text);
    }
}

static void test_what_is_not_lost_keeps_the_link_busy(void **state) {
    (void)state;
    for (size_t i = 0; i < table_builtin_count; i++) {
        const struct table *table = &table_builtins[i];
        for (const struct table_row *row = table->rows; row < table->rows + table->row_count;
             row++) {
            assert_true(row->utilization >= row->load * (1 - row->loss_share) - 1e-4);
            assert_true(row->utilization <= row->load * (1 - row->loss_low_share) + 1e-4);
        }
    }
}

static void test_data_tables_match_a_simulation_between_their_points(void **state) {
    (void)state;
    const struct {
        const char *name;
        double load, gap_bytes;
    } cases[] = {{"imix", 0.31, 5000},          {"imix", 0.79, 5000},
                 {"large", 0.56, 1300},         {"small", 0.66, 700},
                 {"medium-batch3", 0.44, 3000}, {"bimodal-batch10", 0.61, 25000}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct table *table = table_builtin_named(cases[i].name);
        struct table_row row;
        table_row_at_load(table, cases[i].load, &row);
        compare(table, &row, cases[i].gap_bytes, 0.007, 0.05);
    }
}

static void test_a_small_buffer_matches_a_simulation(void **state) {
    (void)state;
    const double loads[] = {0.7, 1, 1.2};
    struct table recipe = *table_builtin_named("imix-batch3");
    recipe.buffer_bytes = 8000;
    for (size_t i = 0; i < COUNT_OF(loads); i++) {
        struct table_row row;
        struct error error;
        assert_true(table_solve_row(&recipe, loads[i], &row, &error));
        assert_near(row.loss_share, compare(&recipe, &row, 4096, 0.007, 0.02).loss_share, 0.03);
    }
}

static void test_voice_tables_match_a_simulation(void **state) {
    (void)state;
    const char *const names[] = {"g711-512k", "g729-512k", "g711-2M"};
    const double loads[] = {0.3, 0.7, 0.9};
    for (size_t i = 0; i < COUNT_OF(names) * COUNT_OF(loads); i++) {
        const struct table *table = table_builtin_named(names[i / COUNT_OF(loads)]);
        struct table_row row;
        table_row_at_load(table, loads[i % COUNT_OF(loads)], &row);
        double loss = compare(table, &row, 0.02 * table->link_bps / 8, 0.05, 0.25).loss_share;
        assert_true(loss <= row.loss_share + 1e-5 && loss >= row.loss_low_share - 1e-4);
    }
}

static void test_collisions_count_as_loss_in_a_tiny_voice_buffer(void **state) {
    (void)state;
    struct table recipe = *table_builtin_named("g711-2M");
    struct table_row row;
    struct error error;
    recipe.buffer_bytes = 4 * recipe.largest_packet_bytes;
    assert_true(table_solve_row(&recipe, 0.45, &row, &error));
    double loss = probe_link(&recipe, 0.45, 5000, 300000).loss_share;
    assert_true(loss > 1e-3 && loss < row.loss_share && row.loss_share < 4 * loss);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_default_is_poisson_imix),
        cmocka_unit_test(test_every_table_is_fit_for_a_file),
        cmocka_unit_test(test_what_is_not_lost_keeps_the_link_busy),
        cmocka_unit_test(test_data_tables_match_a_simulation_between_their_points),
        cmocka_unit_test(test_a_small_buffer_matches_a_simulation),
        cmocka_unit_test(test_voice_tables_match_a_simulation),
        cmocka_unit_test(test_collisions_count_as_loss_in_a_tiny_voice_buffer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
