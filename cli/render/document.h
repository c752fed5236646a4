// A command's result, put together once and written in any format.
//
//   text, html  the title, the summary, the values, each table with its charts, the notes
//   json        one object: version, summary, each value and each table by its key, notes
//   csv, ndjson the rows of the first table; without a table, the values as one row
//
// Numbers are in base units (seconds, bit/s, shares of 1) and their keys name the unit. NAN is
// unknown. Keys, labels and the titles of parts must outlive the document; other texts are copied.
// A failed allocation, that of the document included, is remembered and reported by
// document_finish, so no other call needs a check.
#ifndef CLI_RENDER_DOCUMENT_H
#define CLI_RENDER_DOCUMENT_H

#include "cli/message.h"
#include "cli/render/chart.h"
#include "cli/render/output.h"

struct document;

// Curves through the rows of a table, whose columns are named by key.
struct document_chart {
    const char *title;
    const char *x;
    const char *y[CHART_MOST_SERIES]; // of one unit; the rest NULL
    const char *y_label;              // NULL: the label of the first
    bool log_y;
    double limit; // a level to mark, such as a target; 0 for none
    bool in_text; // also plot it in text, with characters
};

struct document *document_create(const char *title_format, ...) PRINTF_LIKE(1);

// The conclusion, in a sentence or two.
void document_summary(struct document *document, const char *format, ...) PRINTF_LIKE(2);
void document_note(struct document *document, const char *format, ...) PRINTF_LIKE(2);

// Heads the values that follow. In JSON they go into an object called key, unless that is NULL.
void document_section(struct document *document, const char *key, const char *title);

// People see the label, or the key if that is NULL.
void document_number(struct document *document, const char *key, const char *label, enum unit unit,
                     double value);
void document_text(struct document *document, const char *key, const char *label, const char *text);
void document_flag(struct document *document, const char *key, const char *label, bool flag);

// From here on, values go into the table's latest row. Every row has the same keys, in one order.
void document_table(struct document *document, const char *key, const char *title);
void document_row(struct document *document);
void document_chart(struct document *document, const struct document_chart *chart);

// Keeps the current table out of text, and shows only its charts there: for long curves.
void document_hide_rows(struct document *document);

// Opens the output, writes, closes it and frees the document. Returns the exit status.
int document_finish(struct document *document, struct output *output);

// Frees a document that is not to be written.
void document_discard(struct document *document);

#endif
