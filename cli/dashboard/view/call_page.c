// The pages of pages.h on a call.
#include "cli/dashboard/draw/chart.h"
#include "cli/dashboard/view/pages.h"
#include "cli/report/call_timeline.h"
#include "cli/report/call_wording.h"
#include "cli/report/ladder.h"

enum {
    LABEL_WIDTH = 9,
    CHART_ROWS = CHART_FRAME_ROWS + 3,
};

static void put_finding(void *pen, const char *label, const char *text) {
    pen_styled_fact(pen, label, text, strcmp(label, "Problem") == 0 ? STYLE_BAD : STYLE_PLAIN);
}

static void put_rung(void *context, const char *line) {
    struct pen *pen = context;
    canvas_text(pen->canvas, pen->area.x + 1, pen->y++, pen->area.width - 1, line, STYLE_PLAIN);
}

static void begin(struct pen *pen, const struct call_report *call) {
    pen->label_width = LABEL_WIDTH;
    pen_title(pen, wording_call_title(call).text);
}

void pages_call_summary(struct pen *pen, const struct item *item) {
    begin(pen, item_call(item));
    wording_each_call_finding(item_call(item), put_finding, pen);
    wording_each_call_fact(item_call(item), pen_fact, pen);
}

// The two directions stand side by side, on one scale.
static void put_charts(struct pen *pen, const struct call_timeline *timeline,
                       enum call_measure measure) {
    struct chart both = call_timeline_chart(timeline, measure);
    both.x.high = timeline->step_s * (double)timeline->count;
    for (enum call_side side = 0; side < CALL_SIDES; side++)
        both.y.high = axis_round_step(chart_highest(&both.series[side], both.y.high));
    int width = pen->area.width / CALL_SIDES;
    for (enum call_side side = 0; side < CALL_SIDES; side++) {
        struct phrase title = phrase_printf("%s, %s", both.title, both.series[side].label);
        struct chart chart = {title.text, both.x, both.y, .count = 1,
                              .series = {both.series[side]}};
        chart_draw(pen->canvas,
                   (struct area){pen->area.x + (int)side * width, pen->y, width, CHART_ROWS},
                   &chart);
    }
    pen->y += CHART_ROWS;
}

void pages_call(struct pen *pen, const struct item *item) {
    const struct call_report *call = item_call(item);
    begin(pen, call);
    wording_each_call_fact(call, pen_fact, pen);
    wording_each_call_finding(call, put_finding, pen);
    if (call->step_count > 0)
        pen_title(pen, "SIP");
    ladder_each_line(call, put_rung, pen);
    struct call_timeline timeline = call_timeline_of(call, RTP_HISTORY_POINTS);
    if (timeline.count > 0)
        pen_fact(pen, "Audio",
                 phrase_printf("drawn from %s on", call_timeline_clock(&timeline, 0).text).text);
    for (enum call_measure measure = 0; timeline.count > 0 && measure < CALL_MEASURES; measure++)
        put_charts(pen, &timeline, measure);
}
