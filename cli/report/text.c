// The report for a screen. It ends with the conclusion, which is then what a terminal shows.
#include "cli/render/text.h"
#include "base/array.h"
#include "base/time.h"
#include "cli/render/figure.h"
#include "cli/render/grid.h"
#include "cli/report/report.h"
#include "cli/report/wording.h"

enum {
    MOST_LISTED = 30,
    MOST_DETAILED_PATHS = 4,

    INDENT = 2,
    STREAM_INDENT = 4,
    STREAM_LABEL_WIDTH = 9,
    PATH_LABEL_WIDTH = 14,
    CODEC_WIDTH = 9,
    PATH_NAME_WIDTH = 21,
    WINDOW_CELLS = 9,
};

static void put_labelled(FILE *file, int indent, int width, const char *label, const char *text) {
    size_t column = (size_t)fprintf(file, "%*s%-*s", indent, "", width, label);
    text_put_wrapped(file, text, column, column);
}

static void put_stream_fact(void *file, const char *label, const char *text) {
    put_labelled(file, STREAM_INDENT, STREAM_LABEL_WIDTH, label, text);
}

static void put_path_fact(void *file, const char *label, const char *text) {
    put_labelled(file, INDENT, PATH_LABEL_WIDTH, label, text);
}

static void put_paragraph(void *file, const char *text) {
    putc('\n', file);
    text_put_wrapped(file, text, 0, 0);
}

static const struct grid_column stream_columns[] = {
    {"SSRC", true},  {"Codec", true},      {"Length", false},  {"Packets", false}, {"Lost", false},
    {"Loss", false}, {"Jitter ms", false}, {"Peak ms", false}, {"MOS", false}};

static void show_stream_cell(const void *results, size_t row, size_t column,
                             char text[GRID_CELL_BYTES]) {
    const struct rtp_stream_report *stream = &results_stream(results, row)->report;
    const struct phrase ssrc = wording_ssrc(stream);
    struct phrase codec;
    text_fit(wording_codec(stream).text, CODEC_WIDTH, codec.text, sizeof codec.text);
    const struct figure length = figure_seconds(stream->duration_s);
    const struct figure packets = figure_count(stream->packets);
    const struct figure lost = figure_count(stream->lost);
    const struct figure loss = figure_percent(stream->loss_share, 1);
    const struct figure jitter = figure_fixed(stream->jitter_mean_ms, 3);
    const struct figure peak = figure_fixed(stream->jitter_max_ms, 3);
    const struct phrase mos = wording_mos(&stream->quality);
    const char *cells[] = {ssrc.text, codec.text,  length.text, packets.text, lost.text,
                           loss.text, jitter.text, peak.text,   mos.text};
    text_fit(cells[column], TEXT_COLUMNS, text, GRID_CELL_BYTES);
}

static void put_stream_details(const void *context, size_t row, FILE *file) {
    const struct results *results = context;
    const struct rtp_stream_report *stream = &results_stream(results, row)->report;
    struct phrase flow = wording_endpoint(&stream->flow.src, stream->flow.sport);
    sentence_add(flow.text, " -> %s", wording_endpoint(&stream->flow.dst, stream->flow.dport).text);
    if (results->settings->links)
        sentence_add(flow.text, ", on %s", results_stream(results, row)->path);
    put_labelled(file, STREAM_INDENT, 0, "", flow.text);
    wording_each_stream_fact(stream, put_stream_fact, file);
}

// Returns how many are to be listed.
static size_t put_heading(FILE *file, const char *thing, size_t count, bool shows_all) {
    if (count <= MOST_LISTED || shows_all) {
        fprintf(file, "\n%s %s%s\n", figure_count(count).text, thing, figure_plural(count));
        return count;
    }
    fprintf(file, "\nThe worst %d of %s %ss (--all lists every one)\n", MOST_LISTED,
            figure_count(count).text, thing);
    return MOST_LISTED;
}

static void put_streams(FILE *file, struct results *results, bool shows_all) {
    size_t count = put_heading(file, "stream", results->streams.count, shows_all);
    if (count < results->streams.count)
        results_put_worst_streams_first(results);
    grid_put(file, &(struct grid){.columns = stream_columns,
                                  .column_count = COUNT_OF(stream_columns),
                                  .row_count = count,
                                  .indent = INDENT,
                                  .cell = show_stream_cell,
                                  .after_row = put_stream_details,
                                  .context = results});
}

// On one line: a cell for each window, or for the busiest in each of equal runs of them.
static void put_windows(FILE *file, const struct path_result *path, int64_t window_ns) {
    size_t run = (path->window_count + WINDOW_CELLS - 1) / WINDOW_CELLS;
    struct phrase cells = {""};
    for (size_t first = 0; first < path->window_count; first += run) {
        double busiest = NAN;
        for (size_t i = first; i < first + run && i < path->window_count; i++)
            busiest = fmax(busiest, path->windows[i].figures.load.utilization);
        sentence_add(cells.text, "%s%s", first ? " " : "", figure_percent(busiest, 0).text);
    }
    if (!strchr(cells.text, '%'))
        return;
    sentence_add(cells.text, run == 1 ? " (each %s)" : " (peak per %s)",
                 figure_seconds((double)run * ns_to_s(window_ns)).text);
    put_path_fact(file, "Over time", cells.text);
}

static void put_path(FILE *file, const struct path_result *path, int64_t window_ns) {
    const struct path_report *report = &path->report;
    struct phrase line = {"Path "};
    sentence_add(line.text, "%s", report->name);
    put_paragraph(file, line.text);
    put_path_fact(file, "Utilization", wording_load(&report->load).text);
    if (path->window_count > 1)
        put_windows(file, path, window_ns);
    wording_each_path_fact(report, put_path_fact, file);
    put_path_fact(file, "Verdict", wording_verdict(&report->admission).text);
}

static const struct grid_column path_columns[] = {
    {"Path", true},   {"Streams", false}, {"Loss", false},      {"Busy", false},
    {"Range", false}, {"Verdict", true},  {"More calls", false}};

static void show_path_cell(const void *results, size_t row, size_t column,
                           char text[GRID_CELL_BYTES]) {
    const struct path_report *path = &results_path(results, row)->report;
    const struct figure streams = figure_count(path->streams);
    const struct figure loss = figure_percent(span_figures_of(path).loss_share, 1);
    const struct figure busy = figure_percent(path->load.utilization, 0);
    const struct phrase interval = wording_interval(&path->load);
    const struct phrase calls = wording_room(path);
    const char *cells[] = {path->name, streams.text,  loss.text,
                           busy.text,  interval.text, verdict_name(path->admission.verdict),
                           calls.text};
    text_fit(cells[column], PATH_NAME_WIDTH, text, GRID_CELL_BYTES);
}

static void put_paths(FILE *file, struct results *results, bool shows_all) {
    size_t count = results->paths.count;
    size_t detailed = count;
    if (count > MOST_DETAILED_PATHS) {
        results_put_worst_paths_first(results);
        detailed = shows_all ? count : 1;
        size_t listed = put_heading(file, "path", count, shows_all);
        grid_put(file, &(struct grid){.columns = path_columns,
                                      .column_count = COUNT_OF(path_columns),
                                      .row_count = listed,
                                      .indent = INDENT,
                                      .cell = show_path_cell,
                                      .context = results});
    }
    for (size_t i = 0; i < detailed; i++)
        put_path(file, results_path(results, i), results->settings->rtp.window_ns);
    if (detailed < count)
        fputs("\n--all gives every path in full.\n", file);
}

static void put_note(void *file, const char *sentence) {
    put_labelled(file, INDENT, 0, "", sentence);
}

void report_text(FILE *file, struct results *results, bool shows_all) {
    text_put_wrapped(file, wording_files(results).text, 0, 0);
    put_note(file, wording_capture(results).text);
    if (results->totals.capture.cut_off)
        put_note(file, "The capture is cut off; this is what came before the cut.");
    wording_each_warning(results, put_note, file);
    totals_each_note(&results->totals, put_note, file);
    if (results->streams.count)
        put_streams(file, results, shows_all);
    put_paths(file, results, shows_all);
    if (results->paths.count)
        put_paragraph(file, wording_policy(&results->settings->policy).text);
    fputs("\nConclusion\n", file);
    put_note(file, wording_conclusion(results).text);
    if (results->streams.count)
        put_note(file, wording_stream_conclusion(results).text);
}
