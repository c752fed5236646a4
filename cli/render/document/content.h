// What a document holds, for the writers of its formats.
#ifndef CLI_RENDER_DOCUMENT_CONTENT_H
#define CLI_RENDER_DOCUMENT_CONTENT_H

#include "base/array.h"
#include "base/pool.h"
#include "cli/render/document.h"
#include "cli/render/grid.h"

enum document_kind {
    DOCUMENT_NUMBER,
    DOCUMENT_TEXT,
    DOCUMENT_FLAG,
    DOCUMENT_SECTION, // only a key, and a title as its label
};

struct document_value {
    enum document_kind kind;
    const char *key;
    const char *label;
    enum unit unit;
    double number; // NAN unless it is a number
    const char *text;
    bool flag;
};

struct document_table {
    const char *key;
    const char *title;
    size_t row_count;
    struct array values; // struct document_value, row by row
    struct array charts; // struct document_chart
    bool rows_hidden;
};

struct document {
    const char *title;
    const char *summary;
    struct document_table head; // one row, of the values before any table
    struct array tables;        // struct document_table
    struct array notes;         // const char *
    struct pool texts;          // the copies; its failure stands for that of any allocation
};

static inline size_t document_column_count(const struct document_table *table) {
    return table->row_count ? table->values.count / table->row_count : 0;
}

static inline const struct document_value *document_row_at(const struct document_table *table,
                                                           size_t row) {
    return (const struct document_value *)table->values.items + row * document_column_count(table);
}

void document_print(FILE *file, const struct document *document, bool is_html);
void document_write_data(FILE *file, const struct document *document, enum output_format format);

#endif
