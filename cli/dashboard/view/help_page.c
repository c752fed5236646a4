// The page of pages.h that ? opens.
#include "base/array.h"
#include "cli/dashboard/draw/load.h"
#include "cli/dashboard/view/pages.h"
#include "cli/render/figure.h"

enum {
    LABEL_WIDTH = 22
};

// A line without a label is a title.
static const char *const keys[][2] = {
    {NULL, "Keys"},
    {"Tab  1  2  3", "the next list; paths; streams; calls"},
    {"Up  Down  k  j", "move; also PgUp, PgDn, Home (g) and End (G)"},
    {"Enter", "the chosen row in detail; there, Left and Right turn over"},
    {"v", "the streams of the chosen path"},
    {"Left  Right  <  >  s", "sort by another column; i inverts the order"},
    {"/", "filter by a regular expression, in any letter case"},
    {"Esc", "go back, or take a filter off"},
    {"Space  p", "pause the screen; a live capture goes on"},
    {"r  +  -  w", "replay a file; faster; slower; the whole recording"},
    {"q", "quit; a live capture ends with its report"},
    {NULL, "The gauge"},
};

static const char *const columns[][2] = {
    {NULL, "Paths"},
    {"BUSY  RANGE", "the bottleneck's utilization, and its 90% interval"},
    {"HISTORY", "the utilization of each window; ? where it had none"},
    {"VERDICT  FIT", "on one more call; how many more fit (+ is at least)"},
    {"", "1? is one more by delay and loss alone"},
    {"LOSS  JITTER", "in the last window, or in a whole recording"},
    {"QUEUE", "the queueing delay, at its 99th percentile"},
    {"SEEN  LINK", "the traffic in the capture; the bottleneck's rate"},
    {NULL, "Streams"},
    {"JITTER  NOW  PEAK", "in ms: the mean, the latest and the highest"},
    {"LOSS", "packets that never arrived, since the stream began"},
    {"MOS", "listening quality from 1 to 4.5; ~ marks an approximation"},
    {"PARTIES", "caller > called, from SIP"},
    {NULL, "Calls"},
    {"RESULT", "its problems, or else how it ended; the worst come first"},
    {"MOS", "that of its worse direction; missing audio counts as lost"},
    {"NOW", "live while it goes on"},
    {"", "A wider screen has more columns. See rtpgauge-top(1)."},
};

static void put_lines(struct pen *pen, const char *const lines[][2], size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (lines[i][0])
            pen_fact(pen, lines[i][0], lines[i][1]);
        else
            pen_title(pen, lines[i][1]);
    }
}

static void put_example(struct pen *pen, struct load_reading load, enum verdict verdict,
                        const char *text) {
    draw_gauge(pen->canvas, (struct area){pen->area.x + 1, pen->y, LABEL_WIDTH - 2, 1}, &load,
               pen->scene->policy->max_utilization, draw_verdict_style(verdict));
    pen_fact(pen, "", text);
}

void pages_help(struct pen *pen) {
    static const struct load_reading known = {.utilization = 0.45, .low = 0.35, .high = 0.55};
    static const struct load_reading unknown = {.utilization = NAN, .low = 0.05, .high = 0.35};
    pen->label_width = LABEL_WIDTH;
    put_lines(pen, keys, COUNT_OF(keys));
    struct phrase text = wording_load(&known);
    sentence_add(text.text, ": the shades are the interval, and meet at the figure. The line is "
                            "the limit.");
    put_example(pen, known, VERDICT_ADMIT, text.text);
    put_example(pen, unknown, VERDICT_UNKNOWN,
                "no figure: the load is somewhere in the shaded range");
    snprintf(text.text, sizeof text.text, "%s utilization, %s loss and %s of queueing",
             figure_share(pen->scene->policy->max_utilization).text,
             figure_share(pen->scene->policy->max_loss_share).text,
             figure_seconds(pen->scene->policy->max_delay_s).text);
    pen_fact(pen, "A call must fit in", text.text);
    put_lines(pen, columns, COUNT_OF(columns));
}
