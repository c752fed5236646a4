#include "cli/render/html/page.h"

#include "build_info.h"
#include "cli/render/text.h"

#include <string.h>

void page_begin(FILE *file, const char *title) {
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
          "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n",
          file);
    page_element(file, "title", title);
    fprintf(file, "<style>\n%s</style>\n</head>\n<body>\n<main>\n", (const char *)asset_page_css);
}

void page_element(FILE *file, const char *tag, const char *text) {
    fprintf(file, "<%s>", tag);
    text_put_html(file, text);
    fprintf(file, "</%.*s>\n", (int)strcspn(tag, " "), tag);
}

void page_fact(FILE *file, const char *label, const char *value) {
    fputs("<div>", file);
    page_element(file, "dt", label);
    page_element(file, "dd", value);
    fputs("</div>", file);
}

void page_detail(FILE *file, const char *label, const char *text) {
    fputs("<small>", file);
    if (label)
        fprintf(file, "<b>%s</b> ", label);
    text_put_html(file, text);
    fputs("</small>", file);
}

void page_end(FILE *file) {
    fputs("</main>\n<footer>Written by rtpgauge " RTPGAUGE_VERSION "</footer>\n</body>\n</html>\n",
          file);
}
