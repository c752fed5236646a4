#include "cli/render/document/content.h"

#include <assert.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static bool is_usable(const struct document *document) {
    return document && !document->texts.failed;
}

static void *append(struct document *document, struct array *array, size_t item_size) {
    void *item = array_append(array, item_size);
    document->texts.failed |= !item;
    return item;
}

static const char *copy_of(struct document *document, const char *text) {
    char *copy = text ? pool_take(&document->texts, strlen(text) + 1, 1) : NULL;
    return copy ? memcpy(copy, text, strlen(text) + 1) : NULL;
}

#define COPY_PRINTED(document, result, format)                                                     \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        char *printed;                                                                             \
        printed = vasprintf(&printed, format, arguments) < 0 ? NULL : printed;                     \
        (document)->texts.failed |= !printed;                                                      \
        (result) = copy_of(document, printed);                                                     \
        free(printed);                                                                             \
        va_end(arguments);                                                                         \
    } while (0)

struct document *document_create(const char *title_format, ...) {
    struct document *document = calloc(1, sizeof *document);
    if (document)
        COPY_PRINTED(document, document->title, title_format);
    return document;
}

void document_summary(struct document *document, const char *format, ...) {
    if (is_usable(document))
        COPY_PRINTED(document, document->summary, format);
}

void document_note(struct document *document, const char *format, ...) {
    const char **note =
        is_usable(document) ? append(document, &document->notes, sizeof *note) : NULL;
    if (note)
        COPY_PRINTED(document, *note, format);
}

static struct document_column make_column(struct document *document, const char *key,
                                          const char *label, enum unit unit) {
    return (struct document_column){copy_of(document, key), copy_of(document, label ? label : key),
                                    unit};
}

static struct document_cell number_cell(double value) {
    return (struct document_cell){.kind = DOCUMENT_NUMBER, .number = value};
}

static struct document_cell text_cell(struct document *document, const char *text) {
    return (struct document_cell){
        .kind = DOCUMENT_TEXT, .number = NAN, .text = copy_of(document, text)};
}

static void add_value(struct document *document, const char *key, const char *label, enum unit unit,
                      struct document_cell cell) {
    struct document_value *value =
        is_usable(document) ? append(document, &document->values, sizeof *value) : NULL;
    if (value)
        *value = (struct document_value){make_column(document, key, label, unit), cell};
}

void document_section(struct document *document, const char *key, const char *title) {
    add_value(document, key, title, UNIT_NONE, (struct document_cell){.kind = DOCUMENT_SECTION});
}

void document_number(struct document *document, const char *key, const char *label, enum unit unit,
                     double value) {
    add_value(document, key, label, unit, number_cell(value));
}

void document_text(struct document *document, const char *key, const char *label,
                   const char *text) {
    if (is_usable(document))
        add_value(document, key, label, UNIT_NONE, text_cell(document, text));
}

void document_flag(struct document *document, const char *key, const char *label, bool flag) {
    add_value(document, key, label, UNIT_NONE,
              (struct document_cell){.kind = DOCUMENT_FLAG, .flag = flag});
}

void document_table(struct document *document, const char *key, const char *title) {
    struct document_table *table =
        is_usable(document) ? append(document, &document->tables, sizeof *table) : NULL;
    if (table)
        *table = (struct document_table){.key = copy_of(document, key),
                                         .title = copy_of(document, title)};
}

static struct document_table *current_table(struct document *document) {
    if (!is_usable(document))
        return NULL;
    assert(document->tables.count > 0);
    return (struct document_table *)document->tables.items + document->tables.count - 1;
}

void document_column(struct document *document, const char *key, const char *label,
                     enum unit unit) {
    struct document_table *table = current_table(document);
    if (!table)
        return;
    assert(table->cells.count == 0 && table->column_count < GRID_MOST_COLUMNS);
    table->columns[table->column_count++] = make_column(document, key, label, unit);
}

static void add_cell(struct document *document, struct document_cell content) {
    struct document_table *table = current_table(document);
    struct document_cell *cell = table ? append(document, &table->cells, sizeof *cell) : NULL;
    if (cell)
        *cell = content;
}

void document_cell(struct document *document, double value) {
    add_cell(document, number_cell(value));
}

void document_cell_text(struct document *document, const char *text) {
    if (is_usable(document))
        add_cell(document, text_cell(document, text));
}

static size_t find_column(const struct document_table *table, const char *key) {
    size_t column = 0;
    while (column < table->column_count && strcmp(table->columns[column].key, key) != 0)
        column++;
    assert(column < table->column_count);
    return column;
}

void document_chart(struct document *document, const struct document_chart *chart) {
    struct document_table *table = current_table(document);
    struct document_plot *plot = table ? append(document, &table->plots, sizeof *plot) : NULL;
    if (!plot)
        return;
    plot->in_text = chart->in_text;
    plot->x = find_column(table, chart->x);
    size_t count = 0;
    for (; count < CHART_MOST_SERIES && chart->y[count]; count++)
        plot->y[count] = find_column(table, chart->y[count]);
    const struct document_column *x = &table->columns[plot->x];
    const struct document_column *y = &table->columns[plot->y[0]];
    const char *y_label = chart->y_label ? copy_of(document, chart->y_label) : y->label;
    plot->chart = (struct chart){copy_of(document, chart->title),
                                 {x->label, x->unit},
                                 {y_label, y->unit, chart->log_y},
                                 chart->limit,
                                 .count = count};
}

void document_hide_rows(struct document *document) {
    struct document_table *table = current_table(document);
    if (table)
        table->rows_hidden = true;
}

static int write_document(const struct document *document, struct output *output) {
    if (!output_open(output))
        return STATUS_FAILED;
    if (output->format & (FORMAT_TEXT | FORMAT_HTML))
        document_print(output->file, document, output->format == FORMAT_HTML);
    else
        document_write_data(output->file, document, output->format);
    return output_close(output);
}

int document_finish(struct document *document, struct output *output) {
    int status = is_usable(document) ? write_document(document, output) : message_no_memory();
    document_discard(document);
    return status;
}

void document_discard(struct document *document) {
    if (!document)
        return;
    struct document_table *tables = document->tables.items;
    for (size_t i = 0; i < document->tables.count; i++) {
        free(tables[i].cells.items);
        free(tables[i].plots.items);
    }
    pool_free(&document->texts);
    free(tables);
    free(document->values.items);
    free(document->notes.items);
    free(document);
}
