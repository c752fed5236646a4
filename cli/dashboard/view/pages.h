// What fills the screen in place of a list. A page starts at the area's top and uses its height as
// a guide, but may run on below. Each returns the rows that it took.
#ifndef CLI_DASHBOARD_VIEW_PAGES_H
#define CLI_DASHBOARD_VIEW_PAGES_H

#include "cli/dashboard/view/columns.h"

int pages_path(struct canvas *canvas, struct area area, const struct item *item,
               const struct scene *scene);
int pages_stream(struct canvas *canvas, struct area area, const struct item *item,
                 const struct scene *scene);
int pages_call(struct canvas *canvas, struct area area, const struct item *item,
               const struct scene *scene);
int pages_help(struct canvas *canvas, struct area area, const struct scene *scene);

// Below the list of paths: the reason for the verdict, and the history if the area has room.
enum {
    PAGES_SUMMARY_ROWS = 4
};
void pages_path_summary(struct canvas *canvas, struct area area, const struct item *item,
                        const struct scene *scene);

// Below the list of calls: the problems, and the facts as far as there is room.
void pages_call_summary(struct canvas *canvas, struct area area, const struct item *item,
                        const struct scene *scene);

// Where the next lines of a page go.
struct pen {
    struct canvas *canvas;
    struct area area;
    int y;
    int label_width;
};

// A label, and its text wrapped beside it. The first is a wording_listener for a pen.
void pen_fact(void *pen, const char *label, const char *text);
void pen_styled_fact(struct pen *pen, const char *label, const char *text, enum style style);
void pen_title(struct pen *pen, const char *title);

#endif
