// Whichever allocation fails, a solver says so; the sanitized build also shows that nothing leaks.
#include "models/jitter.h"
#include "models/mmdp.h"
#include "models/mmpp.h"
#include "tables/file.h"
#include "tables/lookup.h"
#include "tables/recipes.h"
#include "tables/row.h"
#include "tests/support/failing_allocation.h"
#include "tests/support/near.h"

#include <stdlib.h>
#include <string.h>

static void fail_each_allocation(bool (*solve)(struct error *error)) {
    for (long successes = 0;; successes++) {
        struct error error = {0};
        allocation_fail_after(successes);
        bool solved = solve(&error);
        if (!allocation_has_failed()) {
            assert_true(solved && successes > 0);
            return;
        }
        assert_false(solved);
        assert_int_equal(error.kind, ERROR_NO_MEMORY);
    }
}

static bool solve_jitter(struct error *error) {
    struct jitter_model model = {(double[]){1}, 1, {2}, 1, 0, false, 0.1, 1, JITTER_ROUTE_CHAIN};
    struct jitter_result result;
    if (!jitter_solve(&model, &result, error))
        return false;
    model.route = JITTER_ROUTE_TRANSFORM;
    model.service = (struct jitter_service){1, (double[]){1}, (double[]){-1}};
    return jitter_solve(&model, &result, error);
}

static bool solve_mmdp(struct error *error) {
    struct mmdp_model model = {120, 4, 1, {mmdp_talkers(5, 1, 1, 50, 0)}};
    struct mmdp_loss loss;
    return mmdp_loss(&model, MMDP_UU, &loss, error) && mmdp_fluid_loss(&model, &loss, error);
}

static bool solve_mmpp(struct error *error) {
    struct mmpp_result result;
    return mmpp_solve(&(struct mmpp_model){1e5, 48, 2, 64e3, 1, 2}, &result, error);
}

static bool solve_rows(struct error *error) {
    struct table_row row;
    return table_solve_row(table_builtin_named("large-batch3"), 0.1, &row, error) &&
           table_solve_row(table_builtin_named("g711-512k"), 0.45, &row, error);
}

static bool solve_on_off_row(struct error *error) {
    struct table recipe = table_on_off_recipe(&table_mixes[1].mix);
    struct table_row row;
    recipe.buffer_bytes = 3000;
    return table_solve_row(&recipe, 0.5, &row, error);
}

static void test_the_solvers(void **state) {
    (void)state;
    fail_each_allocation(solve_jitter);
    fail_each_allocation(solve_mmdp);
    fail_each_allocation(solve_mmpp);
    fail_each_allocation(solve_rows);
    fail_each_allocation(solve_on_off_row);
}

static void test_the_reader(void **state) {
    (void)state;
    size_t length = 0;
    char *text = table_format(&table_builtins[0], &length);
    for (long successes = 0; successes < 2; successes++) {
        struct error error;
        allocation_fail_after(successes);
        assert_null(table_parse(text, length, "a.table", &error));
        assert_true(allocation_has_failed());
        assert_non_null(strstr(error.message, "out of memory"));
    }
    free(text);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_solvers),
        cmocka_unit_test(test_the_reader),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
