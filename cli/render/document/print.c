// A document for people: on a screen, or as a page.
#include "cli/render/document/content.h"
#include "cli/render/html/page.h"
#include "cli/render/printer.h"
#include "cli/render/text.h"

#include <assert.h>
#include <string.h>

enum {
    WIDEST_LABEL = 56,
    MOST_DOTTED_ROWS = 60,
};

// The result may point into figure.
static const char *shown(const struct document_value *value, struct figure *figure) {
    if (value->kind == DOCUMENT_FLAG)
        return value->flag ? "yes" : "no";
    *figure = figure_of(value->number, value->unit);
    return value->text ? value->text : figure->text;
}

static void print_values(struct printer *printer, const struct document *document) {
    const struct document_value *value = document->head.values.items;
    size_t left = document->head.values.count;
    for (size_t i = 0; i < left; i++) {
        size_t width = value[i].kind == DOCUMENT_SECTION ? 0 : text_width(value[i].label);
        if (width > printer->label_width && width <= WIDEST_LABEL)
            printer->label_width = width;
    }
    while (left > 0) {
        bool is_headed = value->kind == DOCUMENT_SECTION;
        printer_section(printer, NULL, is_headed ? value->label : NULL);
        printer_begin(printer, PRINTER_VALUES);
        for (value += is_headed, left -= is_headed; left > 0 && value->kind != DOCUMENT_SECTION;
             value++, left--)
            printer_fact(printer, value->label, shown(value, &(struct figure){""}));
        printer_end(printer, PRINTER_VALUES);
        printer_end(printer, PRINTER_SECTION);
    }
}

static void fill_row(const void *table, size_t index, struct grid_row *row) {
    for (size_t i = 0; i < document_column_count(table); i++)
        grid_words(row, shown(&document_row_at(table, index)[i], &(struct figure){""}));
}

static void print_rows(struct printer *printer, const struct document_table *table) {
    const struct document_value *first = table->values.items;
    size_t count = document_column_count(table);
    assert(count <= GRID_MOST_COLUMNS);
    struct grid_column columns[GRID_MOST_COLUMNS];
    for (size_t i = 0; i < count; i++)
        columns[i] = (struct grid_column){first[i].label, first[i].kind == DOCUMENT_TEXT};
    printer_grid(printer, &(struct grid){columns, count, table->row_count, table, fill_row});
}

// Its value in the first row.
static const struct document_value *find_column(const struct document_table *table,
                                                const char *key) {
    const struct document_value *first = table->values.items;
    size_t column = 0;
    while (column < document_column_count(table) && strcmp(first[column].key, key) != 0)
        column++;
    assert(column < document_column_count(table));
    return &first[column];
}

struct curve {
    const struct document_value *x, *y; // in the first row
    size_t column_count;
};

static void curve_point(const void *data, size_t row, struct chart_point *point) {
    const struct curve *curve = data;
    point->x = curve->x[row * curve->column_count].number;
    point->y = curve->y[row * curve->column_count].number;
    snprintf(point->tip, sizeof point->tip, "%s at %s", figure_of(point->y, curve->y->unit).text,
             figure_of(point->x, curve->x->unit).text);
}

static void print_chart(struct printer *printer, const struct document_table *table,
                        const struct document_chart *wanted) {
    const struct document_value *x = find_column(table, wanted->x);
    const struct document_value *y = find_column(table, wanted->y[0]);
    struct chart chart = {wanted->title,
                          {x->label, x->unit},
                          {wanted->y_label ? wanted->y_label : y->label, y->unit, wanted->log_y},
                          wanted->limit};
    enum chart_shape shape = table->row_count <= MOST_DOTTED_ROWS ? CHART_DOTTED_LINE : CHART_LINE;
    struct curve curves[CHART_MOST_SERIES];
    for (unsigned n = 0; n < CHART_MOST_SERIES && wanted->y[n]; n++) {
        curves[n] =
            (struct curve){x, find_column(table, wanted->y[n]), document_column_count(table)};
        chart.series[chart.count++] = (struct chart_series){
            curves[n].y->label, TONE_CURVE + n, shape, table->row_count, &curves[n], curve_point};
    }
    printer_chart(printer, &chart);
}

static void print_charts(struct printer *printer, const struct document_table *table) {
    const struct document_chart *charts = table->charts.items;
    printer_begin(printer, PRINTER_CHARTS);
    for (size_t i = 0; i < table->charts.count; i++) {
        if (printer->is_html || charts[i].in_text)
            print_chart(printer, table, &charts[i]);
    }
    printer_end(printer, PRINTER_CHARTS);
}

// A page leads with the charts, and a screen with the numbers.
static void print_table(struct printer *printer, const struct document_table *table) {
    if (printer->is_html) {
        printer_section(printer, NULL, table->title);
        print_charts(printer, table);
        fputs(table->rows_hidden ? "<details><summary>The numbers</summary>" : "", printer->file);
        print_rows(printer, table);
        fputs(table->rows_hidden ? "</details>" : "", printer->file);
        printer_end(printer, PRINTER_SECTION);
        return;
    }
    if (!table->rows_hidden && table->row_count > 0) {
        printer_section(printer, NULL, table->title);
        print_rows(printer, table);
    }
    print_charts(printer, table);
}

void document_print(FILE *file, const struct document *document, bool is_html) {
    struct printer printer = {file, is_html};
    if (is_html) {
        page_begin(file, document->title);
        fputs("<header class=\"conclusion\">", file);
        page_element(file, "h1", document->summary ? document->summary : document->title);
    } else {
        text_put_wrapped(file, document->title, 0, 0);
    }
    if (document->summary)
        printer_paragraph(&printer, is_html ? document->title : document->summary);
    fputs(is_html ? "</header>\n<div class=\"cards\">" : "", file);
    print_values(&printer, document);
    fputs(is_html ? "</div>" : "", file);
    for (size_t i = 0; i < document->tables.count; i++)
        print_table(&printer, (const struct document_table *)document->tables.items + i);
    for (size_t i = 0; i < document->notes.count; i++)
        printer_paragraph(&printer, ((const char *const *)document->notes.items)[i]);
    if (is_html)
        page_end(file);
}
