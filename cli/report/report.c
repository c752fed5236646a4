#include "cli/report/report.h"

#include "base/utf8.h"
#include "cli/options/values.h"
#include "cli/render/html/page.h"
#include "cli/render/text.h"
#include "cli/report/call_wording.h"
#include "cli/report/lines.h"

enum {
    MOST_LISTED = 30
};

// The last stands nearest the conclusion, which ends a screen and leads a page.
static const struct report_part *const parts[] = {&report_streams, &report_windows, &report_paths,
                                                  &report_calls};
enum {
    PARTS = sizeof parts / sizeof(void *)
};

bool report_parse_part(const char *text, void *target, struct error *error) {
    const char *keys[PARTS + 1] = {NULL};
    for (size_t i = 0; i < PARTS; i++)
        keys[i] = parts[i]->key;
    int index = value_choose(text, keys, error);
    if (index < 0)
        return false;
    *(const struct report_part **)target = parts[index];
    return true;
}

static void write_json(FILE *file, const struct results *results) {
    struct record record = record_begin_versioned(file, RECORD_JSON);
    record_open_object(&record, "capture");
    fields_capture(&record, &results->totals);
    record_close_object(&record);
    for (size_t i = 0; i < PARTS; i++) {
        if (!parts[i]->print || (results->is_of_calls && parts[i] != &report_calls))
            continue;
        record_open_list(&record, parts[i]->key);
        parts[i]->rows(&record, results);
        record_close_list(&record);
    }
    record_close_object(&record);
}

static void write_csv(FILE *file, const struct results *results, const struct report_part *part) {
    // Excel reads UTF-8 only after a mark, but scripts trip over one: so it comes only when needed.
    struct record survey = {.style = RECORD_SURVEY};
    part->rows(&survey, results);
    if (survey.beyond_ascii)
        fputs(UTF8_BYTE_ORDER_MARK, file);
    struct stream_result *stream = &(struct stream_result){0};
    struct path_result path = {.windows = &(struct window_result){0}, .window_count = 1};
    struct call_report *call = &(struct call_report){0};
    struct results one_of_each = {
        .calls = {&call, 1}, .streams = {&stream, 1}, .paths = {&path, 1}};
    part->rows(&(struct record){.file = file, .style = RECORD_CSV_HEADER}, &one_of_each);
    part->rows(&(struct record){.file = file, .style = RECORD_CSV_ROW}, results);
}

size_t report_list_heading(struct printer *printer, const char *thing, size_t count,
                           bool shows_all) {
    bool is_whole = count <= MOST_LISTED || shows_all || printer->is_html;
    struct phrase id = phrase_printf("%ss", thing);
    struct phrase title =
        is_whole ? phrase_printf("%s %s%s", figure_count(count).text, thing, figure_plural(count))
                 : phrase_printf("The worst %d of %s %s (--all lists every one)", MOST_LISTED,
                                 figure_count(count).text, id.text);
    printer_section(printer, id.text, title.text);
    return is_whole ? count : MOST_LISTED;
}

// What comes first: the calls that had problems, or else the link.
static struct phrase headline_of(const struct results *results) {
    bool of_calls = results->is_of_calls || results_troubled_calls(results) > 0;
    return of_calls ? wording_calls_conclusion(results) : wording_conclusion(results);
}

static void print_rest_of_conclusion(struct printer *printer, const struct results *results) {
    bool troubled = results_troubled_calls(results) > 0;
    if (!troubled && !results->is_of_calls && results->calls.count)
        printer_line(printer, wording_calls_conclusion(results).text);
    bool just_shown = results_show_calls_in_full(results) && !printer->is_html;
    if (!just_shown)
        wording_each_call_remark(results, printer_line, printer);
    if (!just_shown && !printer->is_html &&
        (troubled || (results->is_of_calls && results->calls.count)))
        printer_line(
            printer,
            results->totals.rtp.sip_messages
                ? "'rtpgauge calls FILE --match NUMBER' shows a call in full."
                : "'rtpgauge calls FILE --full -f \"host ADDRESS\"' shows a call in full.");
    if (troubled && !results->is_of_calls)
        printer_line(printer, wording_conclusion(results).text);
    if (results->streams.count)
        printer_line(printer, wording_stream_conclusion(results).text);
}

static void write_text(FILE *file, struct results *results, bool shows_all) {
    struct printer printer = {file};
    text_put_wrapped(file, wording_files(results).text, 0, 0);
    printer_note(&printer, wording_capture(results).text);
    if (results->totals.capture.cut_off)
        printer_note(&printer, "The capture is cut off; this is what came before the cut.");
    wording_each_warning(results, printer_warning, &printer);
    totals_each_note(&results->totals, printer_note, &printer);
    for (size_t i = 0; i < PARTS; i++) {
        if (parts[i]->print)
            parts[i]->print(&printer, results, shows_all);
    }
    if (results->paths.count)
        printer_paragraph(&printer, wording_policy(results).text);
    printer_section(&printer, NULL, "Conclusion");
    printer_line(&printer, headline_of(results).text);
    print_rest_of_conclusion(&printer, results);
}

static void write_html(FILE *file, struct results *results) {
    struct printer printer = {file, true};
    results_put_worst_streams_first(results);
    results_put_worst_paths_first(results);
    struct phrase title = wording_files(results);
    page_begin(file, title.text);

    // A call with a problem colours the conclusion, or else the worst path.
    enum verdict verdict =
        results->paths.count ? results_path(results, 0)->report.admission.verdict : VERDICT_UNKNOWN;
    if (results_troubled_calls(results) > 0)
        verdict = VERDICT_REJECT;
    fprintf(file, "<header class=\"conclusion %s\">", verdict_name(verdict));
    page_element(file, "h1", headline_of(results).text);
    print_rest_of_conclusion(&printer, results);
    sentence_add(title.text, ": %s", wording_capture(results).text);
    printer_note(&printer, title.text);
    const struct capture_statistics *capture = &results->totals.capture;
    for (size_t i = 0; i < capture->warning_count; i++)
        printer_warning(&printer, capture->warnings[i].message);
    wording_each_warning(results, printer_warning, &printer);
    if (results->paths.count > 1 || (results->streams.count && results_troubled_calls(results)))
        fputs("<p class=\"note\"><a href=\"#streams\">Go to the streams</a></p>", file);
    fputs("</header>\n", file);

    for (size_t i = PARTS; i-- > 0;) {
        if (parts[i]->print)
            parts[i]->print(&printer, results, true);
    }
    if (results->paths.count)
        printer_paragraph(&printer, wording_policy(results).text);
    totals_each_note(&results->totals, printer_note, &printer);
    page_end(file);
}

void report_write(const struct output *output, struct results *results,
                  const struct report_part *rows, bool shows_all) {
    results_settle(results);
    if (output->format == FORMAT_JSON)
        write_json(output->file, results);
    else if (output->format == FORMAT_NDJSON)
        lines_capture(output->file, &results->totals);
    else if (output->format == FORMAT_CSV)
        write_csv(output->file, results, rows ? rows : &report_streams);
    else if (output->format == FORMAT_HTML)
        write_html(output->file, results);
    else
        write_text(output->file, results, shows_all);
}
