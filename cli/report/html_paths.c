// Each path's utilization over time, its verdicts, and its delays against the fitted model.
#include "cli/render/html/page.h"
#include "cli/render/html/plot.h"
#include "cli/report/html.h"
#include "cli/report/wording.h"

#define LEAST_VISIBLE_SHARE 1e-4

// These keep the page small and quick.
enum {
    MOST_OPEN_PATHS = 4,
    MOST_PLOTTED_PATHS = 1000,
    MOST_SPANS = 140,
    MOST_DOTTED_SPANS = 40,
};

// Several windows as one: their mean load, an interval that holds all of theirs, the worst verdict.
static struct span_figures merge_windows(const struct window_result *windows, size_t count) {
    struct span_figures span = windows[0].figures;
    const struct span_figures *last = &windows[count - 1].figures;
    span.duration_s = last->start_s + last->duration_s - span.start_s;
    double sum = 0;
    size_t known = 0;
    for (size_t i = 0; i < count; i++) {
        const struct span_figures *window = &windows[i].figures;
        span.load.low = fmin(span.load.low, window->load.low);
        span.load.high = fmax(span.load.high, window->load.high);
        if (span.verdict != VERDICT_REJECT && window->verdict != VERDICT_ADMIT)
            span.verdict = window->verdict;
        sum += fmax(window->load.utilization, 0);
        known += isnan(window->load.utilization) ? 0 : 1;
    }
    span.load.utilization = known ? sum / (double)known : NAN;
    return span;
}

static size_t gather_spans(const struct path_result *path, struct span_figures spans[MOST_SPANS]) {
    size_t run = (path->window_count + MOST_SPANS - 1) / MOST_SPANS;
    size_t count = 0;
    for (size_t first = 0; first < path->window_count; first += run) {
        size_t left = path->window_count - first;
        spans[count++] = merge_windows(path->windows + first, left < run ? left : run);
    }
    return count;
}

static double middle_s(const struct span_figures *span) {
    return span->start_s + span->duration_s / 2;
}

static void draw_spans(struct plot *plot, const struct span_figures *spans, size_t count) {
    for (const struct span_figures *span = spans; span < spans + count; span++) {
        double end_s = span->start_s + span->duration_s;
        struct phrase tip = {""};
        sentence_add(tip.text, "From %s: %s, %s", figure_seconds(span->start_s).text,
                     wording_load(&span->load).text, verdict_name(span->verdict));
        plot_box(plot, "interval", span->start_s, end_s, span->load.low, span->load.high, tip.text);
        plot_strip(plot, verdict_name(span->verdict), span->start_s, end_s, tip.text);
    }
    plot_line_begin(plot, "curve-1");
    for (size_t i = 0; i < count; i++) {
        // The path was idle for longer than a span.
        if (i > 0 && spans[i].start_s > spans[i - 1].start_s + 2 * spans[i - 1].duration_s)
            plot_line_to(plot, NAN, NAN);
        plot_line_to(plot, middle_s(&spans[i]), spans[i].load.utilization);
    }
    plot_line_end(plot);
    for (size_t i = 0; i < count && count <= MOST_DOTTED_SPANS; i++)
        plot_dot(plot, "curve-1", middle_s(&spans[i]), spans[i].load.utilization, NULL);
}

static void plot_utilization(FILE *file, const struct path_result *path, double limit) {
    struct span_figures spans[MOST_SPANS];
    size_t count = gather_spans(path, spans);
    if (count == 0)
        return;
    struct plot plot = {.file = file,
                        .x = {.label = "Time from the start of the capture", .unit = UNIT_SECONDS},
                        .y = {.label = "Utilization", .unit = UNIT_SHARE}};
    axis_include(&plot.x, spans[0].start_s);
    // To its middle, so that a sliver of a last window adds no tick.
    axis_include(&plot.x, middle_s(&spans[count - 1]));
    if (count == 1)
        axis_include(&plot.x, spans[0].start_s + spans[0].duration_s);
    axis_include(&plot.y, 0);
    axis_include(&plot.y, 1);
    axis_settle(&plot.x);
    axis_settle(&plot.y);
    plot_begin(&plot, "Utilization and verdicts over time");
    plot_limit(&plot, limit);
    draw_spans(&plot, spans, count);
    plot_legend(&plot, "curve-1", "utilization");
    plot_legend(&plot, "interval", "90% interval");
    plot_legend(&plot, "limit", "limit");
    for (enum verdict verdict = VERDICT_UNKNOWN; verdict <= VERDICT_REJECT; verdict++)
        plot_legend(&plot, verdict_name(verdict), verdict_name(verdict));
    plot_end(&plot);
}

// The edges rise by a constant factor, so the axis is logarithmic, and the first bin, which
// reaches down to 0, is drawn as wide as the others.
static double lower_edge_s(const struct delay_histogram *delays, size_t bin) {
    const float *edges_s = delays->upper_edge_s;
    return bin ? edges_s[bin - 1] : edges_s[0] * edges_s[0] / edges_s[1];
}

static void plot_delays(FILE *file, const struct delay_histogram *delays) {
    if (delays->samples == 0)
        return;
    struct plot plot = {.file = file,
                        .x = {.label = "Delay above the least", .unit = UNIT_SECONDS, .log = true},
                        .y = {.label = "Share of packets", .unit = UNIT_SHARE}};
    bool fitted = false;
    axis_include(&plot.y, 0);
    for (size_t bin = 0; bin < PATH_DELAY_BINS; bin++) {
        double share = fmaxf(delays->measured_share[bin], delays->fitted_share[bin]);
        if (share > LEAST_VISIBLE_SHARE) {
            axis_include(&plot.x, lower_edge_s(delays, bin));
            axis_include(&plot.x, delays->upper_edge_s[bin]);
        }
        axis_include(&plot.y, share);
        fitted = fitted || delays->fitted_share[bin] > 0;
    }
    axis_settle(&plot.x);
    axis_settle(&plot.y);
    plot_begin(&plot, fitted ? "Delays against the fitted model" : "Delays (no model was fitted)");
    for (size_t bin = 0; bin < PATH_DELAY_BINS; bin++) {
        if (delays->measured_share[bin] > LEAST_VISIBLE_SHARE)
            plot_box(&plot, "bars", lower_edge_s(delays, bin), delays->upper_edge_s[bin], 0,
                     delays->measured_share[bin], figure_share(delays->measured_share[bin]).text);
    }
    plot_line_begin(&plot, "curve-2");
    for (size_t bin = 0; fitted && bin < PATH_DELAY_BINS; bin++) {
        plot_line_to(&plot, lower_edge_s(delays, bin), delays->fitted_share[bin]);
        plot_line_to(&plot, delays->upper_edge_s[bin], delays->fitted_share[bin]);
    }
    plot_line_end(&plot);
    plot_legend(&plot, "bars", "measured");
    if (fitted)
        plot_legend(&plot, "curve-2", "model");
    plot_end(&plot);
}

static void put_fact(void *file, const char *label, const char *text) {
    page_fact(file, label, text);
}

static void put_path(FILE *file, const struct results *results, size_t index) {
    const struct path_result *path = results_path(results, index);
    const struct path_report *report = &path->report;
    const char *verdict = verdict_name(report->admission.verdict);
    fprintf(file, "<details class=\"path\"%s><summary>", index < MOST_OPEN_PATHS ? " open" : "");
    page_element(file, "h2", report->name);
    fprintf(file, "<span>Utilization: %s</span><span class=\"badge %s\">%s</span></summary>\n",
            wording_load(&report->load).text, verdict, verdict);
    page_element(file, "p", wording_reason(&report->admission).text);
    fputs("<dl class=\"facts\">", file);
    page_fact(file, "More calls that fit", wording_room(report).text);
    wording_each_path_fact(report, put_fact, file);
    fputs("</dl>\n<div class=\"plots\">", file);
    if (index < MOST_PLOTTED_PATHS) {
        plot_utilization(file, path, results->settings->policy.max_utilization);
        plot_delays(file, &report->delays);
    } else {
        fprintf(file, "<p class=\"note\">Only the worst %d paths are plotted.</p>",
                MOST_PLOTTED_PATHS);
    }
    fputs("</div></details>\n", file);
}

void html_put_paths(FILE *file, const struct results *results) {
    size_t count = results->paths.count;
    fputs("<div id=\"paths\">\n", file);
    for (size_t i = 0; i < count; i++) {
        if (i == MOST_OPEN_PATHS)
            fprintf(file,
                    "<details class=\"rest\"><summary>%s more path%s, the worst first</summary>\n",
                    figure_count(count - i).text, figure_plural(count - i));
        put_path(file, results, i);
    }
    fputs(count > MOST_OPEN_PATHS ? "</details></div>\n" : "</div>\n", file);
}
