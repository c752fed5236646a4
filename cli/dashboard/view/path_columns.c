#include "base/array.h"
#include "cli/dashboard/draw/load.h"
#include "cli/dashboard/view/columns.h"
#include "cli/render/figure.h"
#include "cli/render/text.h"

enum {
    WIDEST_NAME = 32,
    WIDEST_PICTURE = 60,
};

static const struct path_report *report_of(const struct item *item) {
    return &item_path(item)->report;
}

const struct load_reading *columns_path_load(const struct item *item) {
    return item->has_ended ? &report_of(item)->load : &report_of(item)->condition.load;
}

static const char *path_name(const struct item *item) {
    return report_of(item)->name;
}

COLUMN_OF_TEXT(name, path_name(item))
COLUMN_OF_TEXT(range, wording_range(columns_path_load(item)).text)
COLUMN_OF_TEXT(verdict, verdict_name(report_of(item)->admission.verdict))
COLUMN_OF_NUMBERS(fit, report_of(item)->admission.calls_available,
                  isnan(value) ? wording_room_by_quality(&report_of(item)->admission)
                               : wording_room(report_of(item)))
COLUMN_OF_NUMBERS(streams, report_of(item)->streams, figure_of(value, UNIT_COUNT))
COLUMN_OF_NUMBERS(loss, span_figures_of(report_of(item)).loss_share, figure_percent(value, 1))
COLUMN_OF_NUMBERS(jitter, report_of(item)->jitter_mean_s *MS_PER_S, figure_fixed(value, 2))
COLUMN_OF_NUMBERS(queue, report_of(item)->condition.queueing_p99_s *MS_PER_S,
                  figure_fixed(value, 1))
COLUMN_OF_NUMBERS(seen, report_of(item)->observed_bps, figure_rate(value))
COLUMN_OF_NUMBERS(link, report_of(item)->condition.link.link_bps, figure_rate(value))

static int compare_names(const struct item *a, const struct item *b) {
    return strverscmp(path_name(a), path_name(b));
}

static int name_wish(const struct item *item, const struct scene *scene) {
    (void)scene;
    return clamp_int((int)text_width(path_name(item)), 1, WIDEST_NAME);
}

static int picture_wish(const struct item *item, const struct scene *scene) {
    (void)item;
    (void)scene;
    return WIDEST_PICTURE;
}

static enum style verdict_style(const struct item *item, const struct scene *scene) {
    (void)scene;
    return draw_verdict_style(report_of(item)->admission.verdict);
}

static void gauge_draw(struct canvas *canvas, struct area area, const struct item *item,
                       const struct scene *scene) {
    draw_gauge(canvas, area, columns_path_load(item), scene->policy->max_utilization,
               verdict_style(item, scene));
}

static void history_draw(struct canvas *canvas, struct area area, const struct item *item,
                         const struct scene *scene) {
    draw_sparkline(canvas, area, &item_path(item)->history, scene->snapshot);
}

// Without a figure, a path sorts by the least that its load can be.
static double busy_number(const struct item *item, const struct scene *scene) {
    (void)scene;
    const struct load_reading *load = columns_path_load(item);
    return isnan(load->utilization) ? load->low : load->utilization;
}

static struct phrase busy_text(const struct item *item, const struct scene *scene) {
    (void)scene;
    double utilization = columns_path_load(item)->utilization;
    return phrase_of(isnan(utilization) ? "?" : figure_percent(utilization, 0).text);
}

static int compare_verdicts(const struct item *a, const struct item *b) {
    static const int places[] = {[VERDICT_REJECT] = 0, [VERDICT_UNKNOWN] = 1, [VERDICT_ADMIT] = 2};
    return places[report_of(a)->admission.verdict] - places[report_of(b)->admission.verdict];
}

static bool any_text(const struct item *item, column_test *test, void *context) {
    const struct path_report *report = report_of(item);
    return test(context, report->name) || test(context, verdict_name(report->admission.verdict)) ||
           test(context, report->codec);
}

static const struct column columns[] = {
    {"PATH", 15, 0, name_text, .compare = compare_names, .wish = name_wish},
    {"UTILIZATION", 16, 4, .draw = gauge_draw, .wish = picture_wish},
    {"BUSY", 5, 1, busy_text, .number = busy_number},
    {"RANGE", 8, 3, .text = range_text},
    {"HISTORY", 10, 6, .draw = history_draw, .wish = picture_wish},
    {"VERDICT", 8, 2, verdict_text, .compare = compare_verdicts, .style = verdict_style},
    {"FIT", 5, 5, fit_text, .number = fit_number, .low_is_bad = true},
    {"STREAMS", 8, 7, streams_text, .number = streams_number},
    {"LOSS", 6, 8, loss_text, .number = loss_number},
    {"JITTER ms", 10, 9, jitter_text, .number = jitter_number},
    {"QUEUE ms", 9, 10, queue_text, .number = queue_number},
    {"SEEN", 11, 11, seen_text, .number = seen_number},
    {"LINK", 11, 12, link_text, .number = link_number},
};

const struct column_set columns_of_paths = {.columns = columns,
                                            .count = COUNT_OF(columns),
                                            .first_sort = 2, // BUSY
                                            .any_text = any_text,
                                            .path_name = path_name};
