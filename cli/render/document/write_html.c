// A document as a page, with its charts.
#include "cli/render/document/content.h"
#include "cli/render/html/page.h"
#include "cli/render/html/plot.h"

enum {
    MOST_DOTTED_ROWS = 60,
    TIP_BYTES = 256,
};

_Static_assert((int)DOCUMENT_CHART_CURVES <= (int)PLOT_CURVE_STYLES, "each curve needs a colour");

static void put_values(FILE *file, const struct document *document) {
    const struct document_value *values = document->values.items;
    for (size_t i = 0; i < document->values.count;) {
        fputs("<section>", file);
        if (values[i].cell.kind == DOCUMENT_SECTION && values[i++].column.label)
            page_element(file, "h2", values[i - 1].column.label);
        fputs("<dl class=\"values\">", file);
        for (; i < document->values.count && values[i].cell.kind != DOCUMENT_SECTION; i++) {
            struct figure figure;
            page_fact(file, values[i].column.label,
                      document_cell_shown(&values[i].cell, values[i].column.unit, &figure));
        }
        fputs("</dl></section>\n", file);
    }
}

static void draw_curve(struct plot *plot, const struct document_table *table, size_t x_column,
                       size_t y_column, const char *style) {
    size_t rows = document_row_count(table);
    plot_line_begin(plot, style);
    for (size_t row = 0; row < rows; row++)
        plot_line_to(plot, document_cell_at(table, row, x_column)->number,
                     document_cell_at(table, row, y_column)->number);
    plot_line_end(plot);
    for (size_t row = 0; row < rows && rows <= MOST_DOTTED_ROWS; row++) {
        double x = document_cell_at(table, row, x_column)->number;
        double y = document_cell_at(table, row, y_column)->number;
        char tip[TIP_BYTES];
        snprintf(tip, sizeof tip, "%s at %s", figure_of(y, plot->y.unit).text,
                 figure_of(x, plot->x.unit).text);
        plot_dot(plot, style, x, y, tip);
    }
}

static void put_chart(FILE *file, const struct document_table *table,
                      const struct document_plot *chart) {
    struct plot plot = {.file = file};
    document_plot_axes(table, chart, &plot.x, &plot.y);
    plot_begin(&plot, chart->title ? chart->title : plot.y.label);
    if (chart->limit != 0)
        plot_limit(&plot, chart->limit);
    for (size_t curve = chart->curve_count; curve-- > 0;)
        draw_curve(&plot, table, chart->x, chart->y[curve], plot_curve_styles[curve]);
    for (size_t curve = 0; curve < chart->curve_count; curve++)
        plot_legend(&plot, plot_curve_styles[curve],
                    document_column_at(table, chart->y[curve])->label);
    if (chart->limit != 0) {
        char label[TIP_BYTES];
        snprintf(label, sizeof label, "limit of %s", figure_of(chart->limit, plot.y.unit).text);
        plot_legend(&plot, "limit", label);
    }
    plot_end(&plot);
}

static void put_rows(FILE *file, const struct document_table *table) {
    fputs("<div class=\"scroll\"><table><thead><tr>", file);
    for (size_t column = 0; column < table->columns.count; column++)
        page_element(file, document_column_is_text(table, column) ? "th class=\"words\"" : "th",
                     document_column_at(table, column)->label);
    fputs("</tr></thead><tbody>\n", file);
    for (size_t row = 0; row < document_row_count(table); row++) {
        fputs("<tr>", file);
        for (size_t column = 0; column < table->columns.count; column++) {
            struct figure figure;
            page_element(file, document_column_is_text(table, column) ? "td class=\"words\"" : "td",
                         document_cell_shown(document_cell_at(table, row, column),
                                             document_column_at(table, column)->unit, &figure));
        }
        fputs("</tr>", file);
    }
    fputs("</tbody></table></div>\n", file);
}

static void put_table(FILE *file, const struct document_table *table) {
    fputs("<section>", file);
    if (table->title)
        page_element(file, "h2", table->title);
    fputs("<div class=\"plots\">", file);
    const struct document_plot *charts = table->plots.items;
    for (size_t i = 0; i < table->plots.count; i++)
        put_chart(file, table, &charts[i]);
    fputs(table->rows_hidden ? "</div><details><summary>The numbers</summary>" : "</div>", file);
    put_rows(file, table);
    fputs(table->rows_hidden ? "</details></section>\n" : "</section>\n", file);
}

void document_write_html(FILE *file, const struct document *document) {
    page_begin(file, document->title);
    fputs("<header class=\"conclusion\">", file);
    page_element(file, "h1", document->summary ? document->summary : document->title);
    if (document->summary)
        page_element(file, "p class=\"note\"", document->title);
    fputs("</header>\n<div class=\"cards\">", file);
    put_values(file, document);
    fputs("</div>", file);
    const struct document_table *tables = document->tables.items;
    for (size_t i = 0; i < document->tables.count; i++)
        put_table(file, &tables[i]);
    const char *const *notes = document->notes.items;
    for (size_t i = 0; i < document->notes.count; i++)
        page_element(file, "p class=\"note\"", notes[i]);
    page_end(file);
}
