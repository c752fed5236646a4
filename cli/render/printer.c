#include "cli/render/printer.h"

#include "cli/render/html/page.h"
#include "cli/render/text.h"

enum {
    LABEL_GAP = 2
};

static const char *const group_tags[][2] = {
    [PRINTER_SECTION] = {"<section>", "</section>\n"},
    [PRINTER_FACTS] = {"<dl class=\"facts\">", "</dl>\n"},
    [PRINTER_VALUES] = {"<dl class=\"values\">", "</dl>"},
    [PRINTER_CHARTS] = {"<div class=\"plots\">", "</div>"},
    [PRINTER_SMALL_CHARTS] = {"<div class=\"plots small\">", "</div>"},
    [PRINTER_VERBATIM] = {"<pre>", "</pre>\n"},
};

void printer_begin(struct printer *printer, enum printer_group group) {
    const char *on_screen = group == PRINTER_VERBATIM ? "\n" : "";
    fputs(printer->is_html ? group_tags[group][0] : on_screen, printer->file);
}

void printer_end(struct printer *printer, enum printer_group group) {
    fputs(printer->is_html ? group_tags[group][1] : "", printer->file);
}

static void put_block(const struct printer *printer, const char *tag, const char *text) {
    if (!printer->is_html)
        putc('\n', printer->file);
    if (text && printer->is_html)
        page_element(printer->file, tag, text);
    else if (text)
        text_put_wrapped(printer->file, text, 0, 0);
}

void printer_section(struct printer *printer, const char *id, const char *title) {
    if (printer->is_html && id)
        fprintf(printer->file, "<section id=\"%s\">", id);
    else
        printer_begin(printer, PRINTER_SECTION);
    put_block(printer, "h2", title);
}

void printer_paragraph(void *printer, const char *text) {
    put_block(printer, "p class=\"note\"", text);
}

static size_t put_indent(const struct printer *printer) {
    int indent = printer->in_row ? 2 * PRINTER_INDENT : PRINTER_INDENT;
    fprintf(printer->file, "%*s", indent, "");
    return (size_t)indent;
}

static void put_indented(const struct printer *printer, const char *tag, const char *text) {
    if (!printer->is_html) {
        size_t indent = put_indent(printer);
        text_put_wrapped(printer->file, text, indent, indent);
    } else if (printer->in_row) {
        page_detail(printer->file, NULL, text);
    } else {
        page_element(printer->file, tag, text);
    }
}

void printer_line(void *printer, const char *text) {
    put_indented(printer, "p", text);
}

void printer_note(void *printer, const char *text) {
    put_indented(printer, "p class=\"note\"", text);
}

void printer_warning(void *printer, const char *text) {
    put_indented(printer, "p class=\"warning\"", text);
}

void printer_verbatim(void *context, const char *text) {
    const struct printer *printer = context;
    if (!printer->is_html)
        put_indent(printer);
    (printer->is_html ? text_put_html : text_put_screen)(printer->file, text);
    putc('\n', printer->file);
}

void printer_fact(void *context, const char *label, const char *text) {
    const struct printer *printer = context;
    if (printer->is_html) {
        (printer->in_row ? page_detail : page_fact)(printer->file, label, text);
        return;
    }
    size_t column = put_indent(printer) + printer->label_width + LABEL_GAP;
    text_put_padded(printer->file, label, -(int)(printer->label_width + 1));
    if (text_width(label) > printer->label_width + 1)
        fprintf(printer->file, "\n%*s", (int)column - 1, "");
    putc(' ', printer->file);
    text_put_wrapped(printer->file, text, column, column);
}

void printer_grid(struct printer *printer, const struct grid *grid) {
    struct printer details = *printer;
    details.in_row = true;
    (printer->is_html ? grid_write_html : grid_write_text)(printer->file, grid, &details);
}

void printer_chart(struct printer *printer, struct chart *chart) {
    chart_settle(chart);
    if (!printer->is_html)
        put_block(printer, NULL, chart->title);
    (printer->is_html ? chart_write_svg : chart_write_text)(printer->file, chart);
}
