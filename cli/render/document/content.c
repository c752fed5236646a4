#include "cli/render/document/content.h"

size_t document_row_count(const struct document_table *table) {
    return table->columns.count ? table->cells.count / table->columns.count : 0;
}

const struct document_column *document_column_at(const struct document_table *table,
                                                 size_t column) {
    return (const struct document_column *)table->columns.items + column;
}

const struct document_cell *document_cell_at(const struct document_table *table, size_t row,
                                             size_t column) {
    return (const struct document_cell *)table->cells.items + row * table->columns.count + column;
}

const char *document_cell_shown(const struct document_cell *cell, enum unit unit,
                                struct figure *figure) {
    if (cell->kind == DOCUMENT_FLAG)
        return cell->flag ? "yes" : "no";
    if (cell->text)
        return cell->text;
    *figure = figure_of(cell->number, unit);
    return figure->text;
}

bool document_column_is_text(const struct document_table *table, size_t column) {
    return document_row_count(table) > 0 &&
           document_cell_at(table, 0, column)->kind == DOCUMENT_TEXT;
}

void document_plot_axes(const struct document_table *table, const struct document_plot *plot,
                        struct axis *x, struct axis *y) {
    const struct document_column *x_column = document_column_at(table, plot->x);
    const struct document_column *y_column = document_column_at(table, plot->y[0]);
    *x = (struct axis){.label = x_column->label, .unit = x_column->unit};
    *y = (struct axis){.label = plot->y_label ? plot->y_label : y_column->label,
                       .unit = y_column->unit,
                       .log = plot->log_y};
    if (!y->log)
        axis_include(y, 0);
    if (plot->limit != 0)
        axis_include(y, plot->limit);
    for (size_t row = 0; row < document_row_count(table); row++) {
        axis_include(x, document_cell_at(table, row, plot->x)->number);
        for (size_t curve = 0; curve < plot->curve_count; curve++)
            axis_include(y, document_cell_at(table, row, plot->y[curve])->number);
    }
    axis_settle(x);
    axis_settle(y);
}
