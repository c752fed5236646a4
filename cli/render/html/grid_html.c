// A grid on a page. Of a searchable one the worst rows stand in the page, so that it reads without
// scripts; the rest wait in a template, where they cost no layout, for grid.js to sort and show.
#include "cli/render/grid.h"
#include "cli/render/html/page.h"
#include "cli/render/text.h"

#include <math.h>

enum {
    FIRST_ROWS = 100,
    DETAILED_COLUMN = 1,
};

// Without an end tag, since there may be a million rows.
static void put_sortable_cell(FILE *file, const struct grid_cell *cell, bool is_words) {
    if (is_words)
        fputs("<td class=\"words\">", file);
    else if (isnan(cell->value))
        fputs("<td data-v>", file);
    else
        fprintf(file, "<td data-v=%.*g>", cell->spark.count ? 6 : 10, cell->value);
    if (cell->spark.count && !isnan(cell->value)) {
        chart_write_spark(file, &cell->spark, cell->spark_top);
        page_detail(file, NULL, cell->text);
    } else {
        text_put_html(file, cell->text);
    }
}

static void put_rows(FILE *file, const struct grid *grid, size_t first, size_t end, void *printer) {
    struct grid_row row;
    for (size_t index = first; index < end; index++) {
        row.count = row.is_poor = 0;
        grid->row(grid->context, index, &row);
        fputs(row.is_poor ? "<tr class=\"poor\">" : "<tr>", file);
        for (size_t column = 0; column < row.count; column++) {
            bool is_words = grid->columns[column].is_words;
            if (grid->search_label)
                put_sortable_cell(file, &row.cells[column], is_words);
            else
                page_element(file, is_words ? "td class=\"words\"" : "td", row.cells[column].text);
            if (grid->search_label && grid->details && column == DETAILED_COLUMN)
                grid->details(grid->context, index, printer);
        }
        fputs(grid->search_label ? "\n" : "</tr>", file);
    }
}

static void put_searchable(FILE *file, const struct grid *grid, void *printer) {
    fprintf(file,
            "<div class=\"searchable\"><input type=\"search\" aria-label=\"%s\" hidden "
            "placeholder=\"%s\">\n<div class=\"scroll\"><table><thead><tr>",
            grid->search_label, grid->search_hint);
    for (size_t i = 0; i < grid->column_count; i++)
        fprintf(file, "<th%s%s><button>%s</button>", i == 0 ? " aria-sort=\"ascending\"" : "",
                grid->columns[i].is_words ? " class=\"words\"" : "", grid->columns[i].heading);
    size_t shown = grid->row_count < FIRST_ROWS ? grid->row_count : FIRST_ROWS;
    fputs("</thead>\n<tbody>\n", file);
    put_rows(file, grid, 0, shown, printer);
    fputs("</tbody></table></div>\n<template>\n", file);
    put_rows(file, grid, shown, grid->row_count, printer);
    fprintf(file,
            "</template>\n<p><output>Showing %s of %s.</output> <button class=\"more\" hidden>Show "
            "more</button></p></div>\n<script>\n%s</script>\n",
            figure_count(shown).text, figure_count(grid->row_count).text,
            (const char *)asset_grid_js);
}

void grid_write_html(FILE *file, const struct grid *grid, void *details_printer) {
    if (grid->search_label) {
        put_searchable(file, grid, details_printer);
        return;
    }
    fputs("<div class=\"scroll\"><table><thead><tr>", file);
    for (size_t i = 0; i < grid->column_count; i++)
        page_element(file, grid->columns[i].is_words ? "th class=\"words\"" : "th",
                     grid->columns[i].heading);
    fputs("</tr></thead><tbody>\n", file);
    put_rows(file, grid, 0, grid->row_count, details_printer);
    fputs("</tbody></table></div>\n", file);
}
