// How fast the solvers are, and how close the built-in tables come to a simulation.
#include "models/matrix.h"
#include "models/mmdp.h"
#include "tables/build.h"
#include "tables/lookup.h"
#include "tables/recipes.h"
#include "tests/support/probing.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    SOURCES = 520,
    PLACES = 156,
    REPEATS = 5,
    PROBES = 1000000
};

static struct error error;

static double now_s(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

static void require(bool ok) {
    if (ok)
        return;
    fprintf(stderr, "bench-models: %s\n", error.message);
    exit(EXIT_FAILURE);
}

// The arithmetic of a reduction that uses no structure: a solve and a product for every level.
static double dense_reduction_s(void) {
    static double system[(PLACES + 1) * (PLACES + 1)], rows[sizeof system / sizeof *system];
    const size_t n = PLACES + 1;
    double start = now_s(CLOCK_PROCESS_CPUTIME_ID);
    for (int level = 0; level < SOURCES; level++) {
        for (size_t i = 0; i < n * n; i++)
            system[i] = rows[i] = i % (n + 1) == 0 ? (double)n : 0.5;
        require(matrix_solve_right(n, n, system, rows, &error));
        matrix_multiply(n, n, n, rows, rows, system);
    }
    return now_s(CLOCK_PROCESS_CPUTIME_ID) - start;
}

static void time_mmdp(void) {
    const struct mmdp_model model = {
        10e6 / 640, PLACES, 1, {mmdp_talkers(SOURCES, 0.5, 0.5, 50, 6.25)}};
    const char *const names[] = {"LL", "UL", "LU", "UU3", "UU"};
    double dense_s = dense_reduction_s();
    printf("mmdp, %d sources and %d places, in CPU time (dense blocks take %.3f s)\n", SOURCES,
           PLACES, dense_s);
    for (enum mmdp_variant variant = MMDP_LL; variant <= MMDP_UU; variant++) {
        struct mmdp_loss loss;
        double best_s = INFINITY;
        for (int i = 0; i < REPEATS; i++) {
            double start = now_s(CLOCK_PROCESS_CPUTIME_ID);
            require(mmdp_loss(&model, variant, &loss, &error));
            best_s = fmin(best_s, now_s(CLOCK_PROCESS_CPUTIME_ID) - start);
        }
        printf("  %-4s loss %.3e  %.3f s  %.1f times faster\n", names[variant], loss.share, best_s,
               dense_s / best_s);
    }
}

static double build_s(size_t workers) {
    struct table tables[TABLE_RECIPE_COUNT];
    struct pool pool = {0};
    table_recipes(tables);
    double start = now_s(CLOCK_MONOTONIC);
    require(table_build(tables, TABLE_RECIPE_COUNT, &(struct table_build_options){workers}, &pool,
                        &error));
    pool_free(&pool);
    return now_s(CLOCK_MONOTONIC) - start;
}

// For data, probes 20 ms apart on links of 512k and 2M; for voice, one and four periods apart.
static void compare_with_simulation(const struct table *table) {
    const double loads[] = {0.2, 0.5, 0.7, 0.85};
    double period_bytes = table->talker.period_s * table->link_bps / BITS_PER_BYTE;
    bool is_voice = table->solver == TABLE_SOLVER_MMDP;
    const double gaps_bytes[] = {is_voice ? period_bytes : 1280,
                                 is_voice ? 4 * period_bytes : 5000};
    double tail = 0;
    double mean = 0;
    double rms = 0;
    for (size_t i = 0; i < 2 * sizeof loads / sizeof *loads; i++) {
        struct table_row row;
        double gap_bytes = gaps_bytes[i % 2];
        table_row_at_load(table, loads[i / 2], &row);
        struct probing truth = probe_link(table, row.load, gap_bytes, PROBES);
        tail = i % 2 ? fmax(tail, probing_tail_error(&truth, &row)) : tail;
        mean = fmax(mean,
                    fabs(table_jitter_mean_bytes(&row, gap_bytes) / truth.jitter.mean_bytes - 1));
        rms = fmax(rms, fabs(table_jitter_rms_bytes(&row, gap_bytes) / truth.jitter.rms_bytes - 1));
    }
    printf("  %-16s %9.4f %11.1f%% %10.1f%%\n", table->name, tail, 100 * mean, 100 * rms);
}

int main(void) {
    time_mmdp();
    double alone_s = build_s(1);
    double together_s = build_s(0);
    printf("%d built-in tables: %.1f s on one core, %.1f s on all\n", TABLE_RECIPE_COUNT, alone_s,
           together_s);
    printf("Largest error against simulation, at loads from 0.2 to 0.85\n");
    printf("  %-16s %9s %12s %11s\n", "table", "wait tail", "jitter mean", "jitter rms");
    for (size_t i = 0; i < table_builtin_count; i++)
        compare_with_simulation(&table_builtins[i]);
    for (size_t mix = 0; mix < 2; mix++) {
        struct pool pool = {0};
        struct table table = table_on_off_recipe(&table_mixes[mix].mix);
        snprintf(table.name, sizeof table.name, "%s --on-off", table_mixes[mix].name);
        require(table_build(&table, 1, &(struct table_build_options){0}, &pool, &error));
        compare_with_simulation(&table);
        pool_free(&pool);
    }
    return EXIT_SUCCESS;
}
