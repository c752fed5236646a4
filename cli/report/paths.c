// The report's parts on paths and their windows.
#include "base/time.h"
#include "cli/render/html/page.h"
#include "cli/render/text.h"
#include "cli/report/charts.h"
#include "cli/report/report.h"
#include "cli/report/wording.h"

enum {
    MOST_DETAILED = 4,
    MOST_CHARTED = 1000, // keeps the page small and quick
    LABEL_WIDTH = 12,
    NAME_WIDTH = 21,
    WINDOW_CELLS = 9,
};

static void put_windows(struct record *record, const struct path_result *path, bool are_named) {
    for (size_t i = 0; i < path->window_count; i++) {
        record_open_object(record, NULL);
        if (are_named)
            record_text(record, "name", path->report.name);
        fields_span(record, &path->windows[i].figures);
        record_close_object(record);
    }
}

static void put_window_rows(struct record *record, const struct results *results) {
    for (size_t i = 0; i < results->paths.count; i++)
        put_windows(record, results_path(results, i), true);
}

static void put_path_rows(struct record *record, const struct results *results) {
    for (size_t i = 0; i < results->paths.count; i++) {
        record_open_object(record, NULL);
        fields_path(record, &results_path(results, i)->report);
        if (record->style == RECORD_JSON) {
            record_open_list(record, "windows");
            put_windows(record, results_path(results, i), false);
            record_close_list(record);
        }
        record_close_object(record);
    }
}

// On one line: a cell for each window, or for the busiest in each of equal runs of them.
static void print_windows(struct printer *printer, const struct path_result *path,
                          int64_t window_ns) {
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
    printer_fact(printer, "Over time", cells.text);
}

static const struct grid_column columns[] = {
    {"Path", true}, {"Streams"}, {"Loss"}, {"Busy"}, {"Range"}, {"Verdict", true}, {"More calls"}};

static void fill_row(const void *results, size_t index, struct grid_row *row) {
    const struct path_report *path = &results_path(results, index)->report;
    grid_words(row, text_fit(path->name, NAME_WIDTH, (char[SENTENCE_BYTES]){0}, SENTENCE_BYTES));
    grid_words(row, figure_count(path->streams).text);
    grid_words(row, figure_percent(span_figures_of(path).loss_share, 1).text);
    grid_words(row, figure_percent(path->load.utilization, 0).text);
    grid_words(row, wording_interval(&path->load).text);
    grid_words(row, wording_verdict_cell(&path->admission));
    grid_words(row, wording_room(path).text);
}

static void print_screen(struct printer *printer, struct results *results, bool shows_all) {
    size_t count = results->paths.count;
    size_t detailed = count;
    if (count > MOST_DETAILED) {
        results_put_worst_paths_first(results);
        detailed = shows_all ? count : 1;
        size_t listed = report_list_heading(printer, "path", count, shows_all);
        printer_grid(printer,
                     &(struct grid){columns, COUNT_OF(columns), listed, results, fill_row});
    }
    printer->label_width = LABEL_WIDTH;
    for (size_t i = 0; i < detailed; i++) {
        const struct path_result *path = results_path(results, i);
        printer_section(printer, NULL, phrase_printf("Path %s", path->report.name).text);
        printer_fact(printer, "Utilization", wording_load(&path->report.load).text);
        if (path->window_count > 1)
            print_windows(printer, path, results->settings->rtp.window_ns);
        wording_each_path_fact(&path->report, printer_fact, printer);
        printer_fact(printer, "Verdict", wording_verdict(&path->report.admission).text);
    }
    if (detailed < count)
        printer_paragraph(printer, "--all gives every path in full.");
}

static void print_card(struct printer *printer, const struct results *results, size_t index) {
    FILE *file = printer->file;
    const struct path_result *path = results_path(results, index);
    const struct path_report *report = &path->report;
    const char *verdict = verdict_name(report->admission.verdict);
    fprintf(file, "<details class=\"path\"%s><summary>", index < MOST_DETAILED ? " open" : "");
    page_element(file, "h2", report->name);
    fprintf(file, "<span>Utilization: %s</span><span class=\"badge %s\">%s</span></summary>\n",
            wording_load(&report->load).text, verdict, wording_verdict_cell(&report->admission));
    printer_line(printer, wording_reason(&report->admission).text);
    printer_begin(printer, PRINTER_FACTS);
    printer_fact(printer, "More calls that fit", wording_room(report).text);
    wording_each_path_fact(report, printer_fact, printer);
    printer_end(printer, PRINTER_FACTS);
    printer_begin(printer, PRINTER_CHARTS);
    if (index < MOST_CHARTED)
        charts_print_path(printer, path, results->settings->policy.max_utilization);
    else
        fprintf(file, "<p class=\"note\">Only the worst %d paths are plotted.</p>", MOST_CHARTED);
    printer_end(printer, PRINTER_CHARTS);
    fputs("</details>\n", file);
}

static void print(struct printer *printer, struct results *results, bool shows_all) {
    size_t count = results->paths.count;
    if (!printer->is_html)
        print_screen(printer, results, shows_all);
    if (!printer->is_html || count == 0)
        return;
    fputs("<div id=\"paths\">\n", printer->file);
    for (size_t i = 0; i < count; i++) {
        if (i == MOST_DETAILED)
            fprintf(printer->file,
                    "<details class=\"rest\"><summary>%s more path%s, the worst first</summary>\n",
                    figure_count(count - i).text, figure_plural(count - i));
        print_card(printer, results, i);
    }
    fputs(count > MOST_DETAILED ? "</details></div>\n" : "</div>\n", printer->file);
}

const struct report_part report_windows = {"windows", put_window_rows};
const struct report_part report_paths = {"paths", put_path_rows, print};
