// The paths, streams or calls of a snapshot: filtered, sorted, and with one of them chosen.
#ifndef CLI_DASHBOARD_VIEW_LIST_H
#define CLI_DASHBOARD_VIEW_LIST_H

#include "cli/dashboard/view/columns.h"
#include "cli/dashboard/view/filter.h"

// While the input runs, a stream that has ended stays listed for this long.
#define LIST_LINGER_S 60

struct list {
    enum item_kind kind;
    const struct column_set *set;
    int sort; // a column
    bool is_descending;
    struct filter filter;
    char only_path[PATH_NAME_BYTES]; // empty for all

    // Once the user has chosen, the choice stays with its item as the rows change places.
    bool follows;
    uint64_t chosen_id;
    int chosen; // a row
    int top;    // the first row on the screen

    struct array rows;
    int count;
    int unfiltered_count;
    int wishes[COLUMNS_MOST]; // the widest that any item has for each column
};

struct list list_of(enum item_kind kind);

// After any change to the snapshot, the order or the filters. False when memory ran out.
bool list_rebuild(struct list *list, const struct scene *scene);

// NULL if there is no such row.
const struct item *list_item(const struct list *list, int row);

// Stops at either end.
void list_choose(struct list *list, int row);

// Back to the first row, whichever item comes to stand there.
void list_rewind(struct list *list);

// The next column that sorts, to the right for 1 and to the left for -1, with the worst first.
void list_step_sort(struct list *list, int step);

void list_free(struct list *list);

// With its headings. Scrolls so that the chosen row shows.
void list_draw(struct list *list, struct canvas *canvas, struct area area,
               const struct scene *scene);

#endif
