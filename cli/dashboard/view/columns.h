// The columns of the lists.
#ifndef CLI_DASHBOARD_VIEW_COLUMNS_H
#define CLI_DASHBOARD_VIEW_COLUMNS_H

#include "cli/dashboard/draw/canvas.h"
#include "cli/dashboard/feed/snapshot.h"
#include "cli/report/wording.h"

enum {
    COLUMNS_MOST = 20
};

// All that there is to show.
struct scene {
    const struct snapshot *snapshot;
    const struct admission_policy *policy;
};

// A column has either text or draw. It sorts by number or compare, and not at all without them.
struct column {
    const char *heading;
    int width; // the least
    int rank;  // on a narrow screen the highest are left out; each is used once
    struct phrase (*text)(const struct item *item, const struct scene *scene);
    void (*draw)(struct canvas *canvas, struct area area, const struct item *item,
                 const struct scene *scene);
    double (*number)(const struct item *item, const struct scene *scene); // NAN comes last
    int (*compare)(const struct item *a, const struct item *b);
    bool low_is_bad; // a number that at first sorts upward
    int widest;      // if not 0, it would like the width of its text, up to this
    // May be NULL. The width that the item would like; 0 if it has nothing for this column.
    int (*wish)(const struct item *item, const struct scene *scene);
    enum style (*style)(const struct item *item, const struct scene *scene); // may be NULL
};

typedef bool column_test(void *context, const char *text);

struct column_set {
    const struct column *columns; // the first always shows, and its compare settles ties
    int count;
    int first_sort;
    // Whether any of the texts that a filter looks at passes the test.
    bool (*any_text)(const struct item *item, column_test *test, void *context);
    const char *(*path_name)(const struct item *item); // NULL for calls, which have two
};

extern const struct column_set columns_of_paths;
extern const struct column_set columns_of_streams;
extern const struct column_set columns_of_calls;

// A plain style for what is not known.
enum style columns_mos_style(double mos);

// Over a whole recording, or else as of now.
const struct load_reading *columns_path_load(const struct item *item);

// "ended" or "silent"; NULL for a stream that is running, and throughout a whole recording.
const char *columns_stream_state(const struct item *item, const struct scene *scene);

// Defines NAME_number and NAME_text, for a column that shows `figure` of a `value`.
#define COLUMN_OF_NUMBERS(name, expression, figure)                                                \
    static double name##_number(const struct item *item, const struct scene *scene) {              \
        (void)scene;                                                                               \
        return (double)(expression);                                                               \
    }                                                                                              \
    static struct phrase name##_text(const struct item *item, const struct scene *scene) {         \
        double value = name##_number(item, scene);                                                 \
        return phrase_of((figure).text);                                                           \
    }

// Defines NAME_text.
#define COLUMN_OF_TEXT(name, expression)                                                           \
    static struct phrase name##_text(const struct item *item, const struct scene *scene) {         \
        (void)scene;                                                                               \
        return phrase_of(expression);                                                              \
    }

#endif
