// A document for a screen.
#include "cli/render/document/content.h"
#include "cli/render/grid.h"
#include "cli/render/text.h"

enum {
    INDENT = 2,
    WIDEST_LABEL = 56,
};

static void put_heading(FILE *file, const char *title) {
    putc('\n', file);
    if (title)
        text_put_wrapped(file, title, 0, 0);
}

static void put_values(FILE *file, const struct document *document) {
    const struct document_value *values = document->values.items;
    size_t width = 0;
    for (size_t i = 0; i < document->values.count; i++) {
        size_t label_width =
            values[i].cell.kind == DOCUMENT_SECTION ? 0 : text_width(values[i].column.label);
        if (label_width > width && label_width <= WIDEST_LABEL)
            width = label_width;
    }
    for (size_t i = 0; i < document->values.count; i++) {
        const struct document_column *column = &values[i].column;
        if (values[i].cell.kind == DOCUMENT_SECTION) {
            put_heading(file, column->label);
            continue;
        }
        fprintf(file, "%s%*s", i == 0 ? "\n" : "", INDENT, "");
        text_put_padded(file, column->label, -(int)width);
        if (text_width(column->label) > width)
            fprintf(file, "\n%*s", (int)(INDENT + width), "");
        fprintf(file, "%*s", INDENT, "");
        struct figure figure;
        size_t value_column = INDENT + width + INDENT;
        text_put_wrapped(file, document_cell_shown(&values[i].cell, column->unit, &figure),
                         value_column, value_column);
    }
}

static void show_cell(const void *table, size_t row, size_t column, char text[GRID_CELL_BYTES]) {
    struct figure figure;
    const char *shown = document_cell_shown(document_cell_at(table, row, column),
                                            document_column_at(table, column)->unit, &figure);
    text_fit(shown, TEXT_COLUMNS - INDENT, text, GRID_CELL_BYTES);
}

static void put_rows(FILE *file, const struct document_table *table) {
    struct grid_column columns[GRID_MOST_COLUMNS];
    for (size_t i = 0; i < table->columns.count; i++)
        columns[i] = (struct grid_column){document_column_at(table, i)->label,
                                          document_column_is_text(table, i)};
    put_heading(file, table->title);
    grid_put(file, &(struct grid){.columns = columns,
                                  .column_count = table->columns.count,
                                  .row_count = document_row_count(table),
                                  .indent = INDENT,
                                  .cell = show_cell,
                                  .context = table});
}

static void put_table(FILE *file, const struct document_table *table) {
    if (!table->rows_hidden && document_row_count(table) > 0)
        put_rows(file, table);
    const struct document_plot *plots = table->plots.items;
    for (size_t i = 0; i < table->plots.count; i++) {
        if (!plots[i].in_text)
            continue;
        put_heading(file, plots[i].title);
        document_write_text_plot(file, table, &plots[i]);
    }
}

void document_write_text(FILE *file, const struct document *document) {
    text_put_wrapped(file, document->title, 0, 0);
    if (document->summary)
        put_heading(file, document->summary);
    put_values(file, document);
    const struct document_table *tables = document->tables.items;
    for (size_t i = 0; i < document->tables.count; i++)
        put_table(file, &tables[i]);
    const char *const *notes = document->notes.items;
    for (size_t i = 0; i < document->notes.count; i++)
        put_heading(file, notes[i]);
}
