// Runs while the program is built: solves the built-in tables, and prints them as C.
#include "tables/build.h"
#include "tables/recipes.h"

#include <stdio.h>
#include <stdlib.h>

static void print_floats(const char *field, const float *values, size_t count) {
    printf("     .%s = {", field);
    for (size_t i = 0; i < count; i++)
        printf("%.9g,", values[i]);
    printf("},\n");
}

static void print_doubles(const double *values, size_t count) {
    printf("{");
    for (size_t i = 0; i < count; i++)
        printf("%.17g,", values[i]);
    printf("},");
}

static void print_rows(const struct table *table, size_t index) {
    printf("static const struct table_row rows_%zu[] = {\n", index);
    for (const struct table_row *row = table->rows; row < table->rows + table->row_count; row++) {
        printf("    {.load = %.9g, .utilization = %.9g, .loss_share = %.9g, "
               ".loss_low_share = %.9g,\n",
               row->load, row->utilization, row->loss_share, row->loss_low_share);
        print_floats("wait_tail", row->wait_tail, TABLE_WAIT_POINTS);
        print_floats("jitter_mean_bytes", row->jitter_mean_bytes, TABLE_GAP_POINTS);
        print_floats("jitter_rms_bytes", row->jitter_rms_bytes, TABLE_GAP_POINTS);
        printf("    },\n");
    }
    printf("};\n");
}

static void print_table(const struct table *table, size_t index) {
    printf("    {.name = \"%s\", .solver = %d, .link_bps = %.17g, .buffer_bytes = %.17g,\n",
           table->name, table->solver, table->link_bps, table->buffer_bytes);
    printf("     .largest_packet_bytes = %.17g, .mean_batch_packets = %.17g,\n",
           table->largest_packet_bytes, table->mean_batch_packets);
    printf("     .on_off = {%zu, %.17g, %.17g},\n", table->on_off.count, table->on_off.on_bytes,
           table->on_off.off_bytes);
    printf("     .talker = {%.17g, %.17g, %.17g}, .mix = {%zu, ", table->talker.period_s,
           table->talker.talk_s, table->talker.silence_s, table->mix.count);
    print_doubles(table->mix.bytes, table->mix.count);
    print_doubles(table->mix.weight, table->mix.count);
    printf("},\n     .rows = rows_%zu, .row_count = %zu},\n", index, table->row_count);
}

int main(void) {
    struct table tables[TABLE_RECIPE_COUNT];
    struct pool pool = {0};
    struct error error;
    table_recipes(tables);
    if (!table_build(tables, TABLE_RECIPE_COUNT, &(struct table_build_options){0}, &pool, &error)) {
        fprintf(stderr, "embed_tables: %s\n", error.message);
        pool_free(&pool);
        return EXIT_FAILURE;
    }
    printf("// Written by cli/embed_tables.c.\n#include \"tables/table.h\"\n");
    for (size_t i = 0; i < TABLE_RECIPE_COUNT; i++)
        print_rows(&tables[i], i);
    printf("const struct table table_builtins[] = {\n");
    for (size_t i = 0; i < TABLE_RECIPE_COUNT; i++)
        print_table(&tables[i], i);
    printf("};\nconst size_t table_builtin_count = %d;\n", TABLE_RECIPE_COUNT);
    pool_free(&pool);
    return fflush(stdout) == 0 && !ferror(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
}
