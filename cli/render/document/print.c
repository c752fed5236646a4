// A document for people: on a screen, or as a page.
#include "cli/render/document/content.h"
#include "cli/render/html/page.h"
#include "cli/render/printer.h"
#include "cli/render/text.h"

enum {
    WIDEST_LABEL = 56,
    MOST_DOTTED_ROWS = 60,
};

// The result may point into figure.
static const char *shown(const struct document_cell *cell, enum unit unit, struct figure *figure) {
    if (cell->kind == DOCUMENT_FLAG)
        return cell->flag ? "yes" : "no";
    *figure = figure_of(cell->number, unit);
    return cell->text ? cell->text : figure->text;
}

static void print_values(struct printer *printer, const struct document *document) {
    const struct document_value *value = document->values.items;
    size_t left = document->values.count;
    for (size_t i = 0; i < left; i++) {
        size_t width =
            value[i].cell.kind == DOCUMENT_SECTION ? 0 : text_width(value[i].column.label);
        if (width > printer->label_width && width <= WIDEST_LABEL)
            printer->label_width = width;
    }
    while (left > 0) {
        bool is_headed = value->cell.kind == DOCUMENT_SECTION;
        printer_section(printer, NULL, is_headed ? value->column.label : NULL);
        printer_begin(printer, PRINTER_VALUES);
        for (value += is_headed, left -= is_headed;
             left > 0 && value->cell.kind != DOCUMENT_SECTION; value++, left--)
            printer_fact(printer, value->column.label,
                         shown(&value->cell, value->column.unit, &(struct figure){""}));
        printer_end(printer, PRINTER_VALUES);
        printer_end(printer, PRINTER_SECTION);
    }
}

static void fill_row(const void *context, size_t index, struct grid_row *row) {
    const struct document_table *table = context;
    for (size_t i = 0; i < table->column_count; i++)
        grid_words(row, shown(document_cell_at(table, index, i), table->columns[i].unit,
                              &(struct figure){""}));
}

static void print_rows(struct printer *printer, const struct document_table *table) {
    size_t rows = document_row_count(table);
    struct grid_column columns[GRID_MOST_COLUMNS];
    for (size_t i = 0; i < table->column_count; i++)
        columns[i] =
            (struct grid_column){table->columns[i].label,
                                 rows > 0 && document_cell_at(table, 0, i)->kind == DOCUMENT_TEXT};
    printer_grid(printer, &(struct grid){columns, table->column_count, rows, table, fill_row});
}

struct curve {
    const struct document_table *table;
    size_t x;
    size_t y;
};

static void curve_point(const void *data, size_t row, struct chart_point *point) {
    const struct curve *curve = data;
    const struct document_column *columns = curve->table->columns;
    point->x = document_cell_at(curve->table, row, curve->x)->number;
    point->y = document_cell_at(curve->table, row, curve->y)->number;
    snprintf(point->tip, sizeof point->tip, "%s at %s",
             figure_of(point->y, columns[curve->y].unit).text,
             figure_of(point->x, columns[curve->x].unit).text);
}

static void print_charts(struct printer *printer, const struct document_table *table) {
    size_t rows = document_row_count(table);
    printer_begin(printer, PRINTER_CHARTS);
    for (size_t i = 0; i < table->plots.count; i++) {
        const struct document_plot *plot = (const struct document_plot *)table->plots.items + i;
        struct chart chart = plot->chart;
        struct curve curves[CHART_MOST_SERIES];
        for (unsigned n = 0; n < chart.count; n++) {
            curves[n] = (struct curve){table, plot->x, plot->y[n]};
            chart.series[n] =
                (struct chart_series){table->columns[plot->y[n]].label,
                                      TONE_CURVE + n,
                                      rows <= MOST_DOTTED_ROWS ? CHART_DOTTED_LINE : CHART_LINE,
                                      rows,
                                      &curves[n],
                                      curve_point};
        }
        if (printer->is_html || plot->in_text)
            printer_chart(printer, &chart);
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
    if (!table->rows_hidden && document_row_count(table) > 0) {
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
