// What people read, written once and laid out for a screen or as a page. All text is escaped.
// record.h does the same for what programs read.
#ifndef CLI_RENDER_PRINTER_H
#define CLI_RENDER_PRINTER_H

#include "cli/render/grid.h"

enum {
    PRINTER_INDENT = 2
};

// Start from {file, is_html}.
struct printer {
    FILE *file;
    bool is_html;
    size_t label_width; // of the facts to come, on a screen
    bool in_row;        // it prints the details of a grid's row
};

// A page groups what stands between begin and end. A screen has no need to.
enum printer_group {
    PRINTER_SECTION, // begun by printer_section
    PRINTER_FACTS,   // side by side
    PRINTER_VALUES,  // facts, one below the other
    PRINTER_CHARTS,
    PRINTER_SMALL_CHARTS, // three to a row
    PRINTER_VERBATIM,     // lines of printer_verbatim; on a screen it follows an empty line
};

void printer_begin(struct printer *printer, enum printer_group group);
void printer_end(struct printer *printer, enum printer_group group);

// id is the program's own, for links within a page. Either may be NULL.
void printer_section(struct printer *printer, const char *id, const char *title);

// On a screen a paragraph follows an empty line, and the others are indented. These take a
// struct printer as context, and fit the listeners of the wording.
void printer_paragraph(void *printer, const char *text);
void printer_line(void *printer, const char *text);
void printer_note(void *printer, const char *text);
void printer_warning(void *printer, const char *text);
void printer_verbatim(void *context, const char *text); // in a fixed width, and not wrapped
void printer_fact(void *context, const char *label, const char *text);

void printer_grid(struct printer *printer, const struct grid *grid);
void printer_chart(struct printer *printer, struct chart *chart); // settles it

#endif
