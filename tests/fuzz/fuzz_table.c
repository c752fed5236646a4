// Table files: whatever is taken must give finite answers. Each input is also tried with a correct
// end mark, as the checksum would otherwise hide the parser.
#include "tables/file/layout.h"
#include "tables/lookup.h"
#include "tests/fuzz/fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void check_row(const struct table_row *row) {
    const double bytes[] = {0, 3, 700, 1e9};
    for (size_t i = 0; i < sizeof bytes / sizeof *bytes; i++) {
        double tail = table_wait_tail(row, bytes[i]);
        double sum = table_jitter_mean_bytes(row, bytes[i]) +
                     table_jitter_rms_bytes(row, bytes[i]) + table_wait_quantile_bytes(row, 0.99) +
                     row->loss_share;
        if (!(tail >= 0 && tail <= 1 && sum >= 0 && isfinite(sum)))
            abort();
    }
}

static void try_text(const char *text, size_t length) {
    struct error error;
    struct table *table = table_parse(text, length, "a.table", &error);
    for (int step = 0; table && step <= 10; step++) {
        struct table_row row;
        table_row_at_load(table, step / 8.0, &row);
        check_row(&row);
        table_row_at_utilization(table, step / 10.0, &row);
        check_row(&row);
    }
    free(table);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const size_t end_bytes = sizeof "end 01234567\n";
    char *text = malloc(size + end_bytes);
    if (!text)
        return 0;
    memcpy(text, data, size);
    try_text(text, size);
    snprintf(text + size, end_bytes, "end %08x\n", table_file_checksum(text, size));
    try_text(text, size + end_bytes - 1);
    free(text);
    return 0;
}
