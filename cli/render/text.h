// Text from packets and files stays text: in every output it is valid UTF-8, and cannot act as
// markup, a formula or an escape sequence. What cannot be shown becomes U+FFFD, or '?' on a screen.
#ifndef CLI_RENDER_TEXT_H
#define CLI_RENDER_TEXT_H

#include <stddef.h>
#include <stdio.h>

enum {
    TEXT_COLUMNS = 80
};

void text_put_json(FILE *file, const char *text);  // with its quotes
void text_put_csv(FILE *file, const char *text);   // one cell
void text_put_html(FILE *file, const char *text);  // content, or an attribute in double quotes
void text_put_label(FILE *file, const char *text); // a Prometheus label's value, without quotes
void text_put_screen(FILE *file, const char *text);

// The columns that it takes on a screen.
size_t text_width(const char *text);

// A copy for a screen, cut with "..." where it is wider than columns or longer than size allows.
// size is at least 4. Returns fitted.
const char *text_fit(const char *text, size_t columns, char *fitted, size_t size);

// For a screen, filled with spaces to the width: on the left if that is positive, on the right if
// negative, as in printf.
void text_put_padded(FILE *file, const char *text, int width);

// For a screen, wrapped at spaces to TEXT_COLUMNS, and ended with a newline. The cursor stands at
// column, and later lines start at indent. Newlines are kept; a line led by a space is not wrapped.
void text_put_wrapped(FILE *file, const char *text, size_t column, size_t indent);

#endif
