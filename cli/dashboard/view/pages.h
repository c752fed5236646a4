// What fills the screen in place of a list. A page starts at the pen, and uses the area's height as
// a guide, but may run on below.
#ifndef CLI_DASHBOARD_VIEW_PAGES_H
#define CLI_DASHBOARD_VIEW_PAGES_H

#include "cli/dashboard/view/columns.h"

// Where the next lines of a page go. The page sets the width of its labels.
struct pen {
    struct canvas *canvas;
    const struct scene *scene;
    struct area area;
    int y;
    int label_width;
};

typedef void item_page(struct pen *pen, const struct item *item);
item_page pages_path, pages_stream, pages_call;
void pages_help(struct pen *pen);

// Below the list of paths: the reason for the verdict, and the history if the area has room.
enum {
    PAGES_SUMMARY_ROWS = 4
};
item_page pages_path_summary;

// Below the list of calls: the problems, and the facts as far as there is room.
item_page pages_call_summary;

// A label, and its text wrapped beside it. The first is a wording_listener for a pen.
void pen_fact(void *pen, const char *label, const char *text);
void pen_styled_fact(struct pen *pen, const char *label, const char *text, enum style style);
void pen_title(struct pen *pen, const char *title);

#endif
