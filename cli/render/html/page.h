// One self-contained page. Its policy forbids the browser to fetch anything.
#ifndef CLI_RENDER_HTML_PAGE_H
#define CLI_RENDER_HTML_PAGE_H

#include <stdio.h>

// The style sheet and script of this folder, which the Makefile turns into strings.
extern const unsigned char asset_page_css[], asset_grid_js[];

void page_begin(FILE *file, const char *title);

// tag is the program's own, and may have attributes. text is escaped.
void page_element(FILE *file, const char *tag, const char *text);

// One term of a <dl>.
void page_fact(FILE *file, const char *label, const char *value);

// A line of small print. The label is the program's own, or NULL.
void page_detail(FILE *file, const char *label, const char *text);

void page_end(FILE *file);

#endif
