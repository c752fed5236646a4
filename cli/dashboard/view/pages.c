#include "cli/dashboard/view/pages.h"

#include "cli/dashboard/draw/chart.h"
#include "cli/dashboard/draw/load.h"
#include "cli/report/charts.h"

#define LEAST_JITTER_TOP_S 1e-4
#define LEAST_LOSS_TOP 0.01

enum {
    MARGIN = 1,
    PATH_LABEL_WIDTH = 14,
    STREAM_LABEL_WIDTH = 10,
    LEAST_CHART_ROWS = CHART_FRAME_ROWS + 4,
    MOST_CHART_ROWS = CHART_FRAME_ROWS + 40,
    LOSS_CHART_ROWS = CHART_FRAME_ROWS + 2,
};

void pen_styled_fact(struct pen *pen, const char *label, const char *text, enum style style) {
    int x = pen->area.x + MARGIN;
    canvas_text(pen->canvas, x, pen->y, pen->label_width, label, STYLE_ACCENT);
    struct area beside = {x + pen->label_width, pen->y, pen->area.width - MARGIN - pen->label_width,
                          SENTENCE_BYTES};
    pen->y += canvas_paragraph(pen->canvas, beside, text, style);
}

void pen_fact(void *pen, const char *label, const char *text) {
    pen_styled_fact(pen, label, text, STYLE_PLAIN);
}

void pen_title(struct pen *pen, const char *title) {
    chart_title(pen->canvas, (struct area){pen->area.x, pen->y++, pen->area.width, 1}, title);
}

static int rows_left(const struct pen *pen) {
    return pen->area.y + pen->area.height - pen->y;
}

static struct area take_rows(struct pen *pen, int rows) {
    pen->y += rows;
    return (struct area){pen->area.x, pen->y - rows, pen->area.width, rows};
}

static struct area take_chart(struct pen *pen, int rows) {
    return take_rows(pen, clamp_int(rows, LEAST_CHART_ROWS, MOST_CHART_ROWS));
}

void pages_path_summary(struct pen *pen, const struct item *item) {
    const struct path_report *report = &item_path(item)->report;
    struct phrase title = phrase_printf(
        "%s: %s, %s%s", report->name, wording_load(columns_path_load(item)).text,
        verdict_name(report->admission.verdict), item->has_ended ? " at the end" : "");
    // The verdict rests on the end, which a mean over the whole recording can hide.
    if (item->has_ended && !isnan(report->condition.load.utilization))
        sentence_add(title.text, " (%s busy)",
                     figure_percent(report->condition.load.utilization, 0).text);
    pen_title(pen, title.text);
    struct area reason = take_rows(pen, PAGES_SUMMARY_ROWS - 1);
    reason.x += MARGIN;
    reason.width -= MARGIN;
    canvas_paragraph(pen->canvas, reason, wording_reason(&report->admission).text, STYLE_PLAIN);
    if (rows_left(pen) >= LEAST_CHART_ROWS)
        draw_history(pen->canvas, take_chart(pen, rows_left(pen)), &item_path(item)->history,
                     pen->scene->snapshot, pen->scene->policy->max_utilization);
}

static void put_path_facts(struct pen *pen, const struct item *item) {
    const struct path_report *report = &item_path(item)->report;
    const struct load_reading *load = columns_path_load(item);
    enum style style = draw_verdict_style(report->admission.verdict);
    struct phrase text = wording_load(load);
    int x = pen->area.x + MARGIN + pen->label_width + (int)strlen(text.text) + 2;
    draw_gauge(pen->canvas, (struct area){x, pen->y, pen->area.x + pen->area.width - x - MARGIN, 1},
               load, pen->scene->policy->max_utilization, style);
    pen_styled_fact(pen, item->has_ended ? "Overall" : "Utilization", text.text, STYLE_STRONG);
    pen_fact(pen, item->has_ended ? "At the end" : "Last window",
             wording_load(item->has_ended ? &report->condition.load : &report->load).text);
    text = wording_verdict(&report->admission);
    pen_styled_fact(pen, "Verdict", text.text, style);
    wording_each_path_fact(report, pen_fact, pen);
}

void pages_path(struct pen *pen, const struct item *item) {
    const struct path_item *path = item_path(item);
    pen->label_width = PATH_LABEL_WIDTH;
    pen_title(pen, phrase_printf("Path %s", path->report.name).text);
    put_path_facts(pen, item);

    // The history is below the list too, so it is the one to go where there is room for only one.
    bool has_room = rows_left(pen) >= 2 * (LEAST_CHART_ROWS + 2);
    struct area delays = take_chart(pen, rows_left(pen) / (has_room ? 2 : 1));
    draw_delays(pen->canvas, delays, &path->report.delays);
    draw_history(pen->canvas, take_rows(pen, delays.height), &path->history, pen->scene->snapshot,
                 pen->scene->policy->max_utilization);
}

static void put_stream_facts(struct pen *pen, const struct stream_result *result) {
    const struct rtp_stream_report *stream = &result->report;
    struct phrase text = wording_codec(stream);
    if (!isnan(stream->packet_interval_ms))
        sentence_add(text.text, " every %s",
                     figure_seconds(stream->packet_interval_ms / MS_PER_S).text);
    sentence_add(text.text, ", %s, SSRC %s, path %s", figure_rate(stream->ip_bps).text,
                 figure_ssrc(stream->ssrc).text, result->path[0] ? result->path : "not measured");
    pen_fact(pen, "Media", text.text);

    text = phrase_printf("%s packets in %s, from %s", figure_count(stream->packets).text,
                         figure_seconds(stream->duration_s).text,
                         clock_format(stream->start_ns, CLOCK_DATE_TIME).text);
    pen_fact(pen, "Seen", text.text);

    text = phrase_printf("%s lost (%s), jitter %s (peak %s), MOS %s",
                         figure_count(stream->lost).text, figure_share(stream->loss_share).text,
                         figure_seconds(stream->jitter_mean_ms / MS_PER_S).text,
                         figure_seconds(stream->jitter_max_ms / MS_PER_S).text,
                         wording_mos(&stream->quality).text);
    pen_styled_fact(pen, "Measured", text.text, STYLE_STRONG);
    wording_each_stream_fact(stream, pen_fact, pen);
    if (stream->call_id[0])
        pen_fact(pen, "Call-ID", stream->call_id);
}

static void draw_over_time(struct canvas *canvas, struct area area, const char *title,
                           struct chart_series series, struct axis y) {
    y.high = axis_round_step(chart_highest(&series, y.high));
    struct axis x = {.high = series.step * (double)series.count};
    chart_draw(canvas, area, &(struct chart){title, x, y, .count = 1, .series = {series}});
}

static void draw_stream_charts(struct pen *pen, const struct rtp_stream_report *stream) {
    // Only a loss is drawn: the least of bars would look like one.
    float losses[RTP_HISTORY_POINTS];
    for (unsigned i = 0; i < stream->history.count; i++)
        losses[i] = stream->history.loss_share[i] > 0 ? stream->history.loss_share[i] : NAN;
    struct chart_series loss = charts_loss_series(stream, TONE_REJECT);
    loss.data = losses;
    int loss_rows = chart_highest(&loss, 0) > 0
                        ? clamp_int(rows_left(pen) / 3, LOSS_CHART_ROWS, MOST_CHART_ROWS)
                        : 0;
    struct phrase title =
        phrase_printf("Jitter over time (the mean of each %s)", figure_seconds(loss.step).text);
    draw_over_time(pen->canvas, take_chart(pen, rows_left(pen) - loss_rows), title.text,
                   charts_jitter_series(stream, TONE_CURVE),
                   (struct axis){.unit = UNIT_SECONDS, .high = LEAST_JITTER_TOP_S});
    if (loss_rows > 0)
        draw_over_time(pen->canvas, take_rows(pen, loss_rows), "Loss over time", loss,
                       (struct axis){.unit = UNIT_SHARE, .high = LEAST_LOSS_TOP});
}

void pages_stream(struct pen *pen, const struct item *item) {
    const struct stream_result *result = &item_stream(item)->result;
    const char *state = columns_stream_state(item, pen->scene);
    pen->label_width = STREAM_LABEL_WIDTH;
    pen_title(pen, state ? phrase_printf("Stream (%s)", state).text : "Stream");
    pen_styled_fact(pen, "Flow", wording_flow(&result->report.flow, "->").text, STYLE_STRONG);
    put_stream_facts(pen, result);
    draw_stream_charts(pen, &result->report);
}
