// The report's part on calls.
#include "base/time.h"
#include "cli/render/text.h"
#include "cli/report/call_detail.h"
#include "cli/report/call_fields.h"
#include "cli/report/call_wording.h"
#include "cli/report/report.h"

enum {
    PARTY_WIDTH = 15,
    RESULT_WIDTH = 16,
    LABEL_WIDTH = 7,
    MOST_IN_FULL_ON_A_PAGE = 200, // each takes some 15 kB
};

static void put_rows(struct record *record, const struct results *results) {
    struct call_bearings bearings = {results->totals.capture.first_ns,
                                     results->settings ? results->settings->links : NULL};
    for (size_t i = 0; i < results->calls.count; i++) {
        record_open_object(record, NULL);
        fields_call(record, results_call(results, i), bearings);
        if (results->is_of_calls && record->style == RECORD_JSON)
            fields_call_exchange(record, results_call(results, i), bearings);
        record_close_object(record);
    }
}

static void add_fitted(struct grid_row *row, struct phrase words, size_t width) {
    struct phrase fitted;
    grid_words(row, text_fit(words.text, width, fitted.text, sizeof fitted.text));
}

static bool spans_days(const struct results *results) {
    return totals_duration_s(&results->totals) >= S_PER_DAY;
}

static void screen_row(const void *results, size_t index, struct grid_row *row) {
    const struct call_report *call = results_call(results, index);
    grid_words(
        row,
        clock_format(call->start_ns, spans_days(results) ? CLOCK_DAY_MINUTE : CLOCK_TIME).text);
    add_fitted(row, wording_party(call, CALL_CALLER), PARTY_WIDTH);
    add_fitted(row, wording_party(call, CALL_CALLEE), PARTY_WIDTH);
    grid_words(row, wording_length(call->duration_s).text);
    grid_words(row, figure_fixed(call->mos, 2).text);
    add_fitted(row, wording_call_result(call), RESULT_WIDTH);
}

static void screen_problems(const void *results, size_t index, void *printer) {
    const struct call_report *call = results_call(results, index);
    for (size_t i = 0; i < call->problem_count; i++)
        printer_line(printer, wording_problem(&call->problems[i]).text);
}

static void print_list(struct printer *printer, const struct results *results, size_t count) {
    struct clock_text offset = clock_format(results_call(results, 0)->start_ns, CLOCK_OFFSET);
    struct phrase start = phrase_printf("Start %s", offset.text);
    const struct grid_column columns[] = {{start.text, true}, {"Caller", true}, {"Callee", true},
                                          {"Length"},         {"MOS"},          {"Result", true}};
    printer_grid(printer, &(struct grid){columns, COUNT_OF(columns), count, results, screen_row,
                                         results->is_of_calls ? NULL : screen_problems});
}

static const struct grid_column page_columns[] = {
    {"Worst"},      {"Call", true}, {"Start", true},  {"Set-up (s)"},
    {"Length (s)"}, {"MOS"},        {"Result", true}, {"Hung up", true}};

static void page_row(const void *results, size_t index, struct grid_row *row) {
    const struct call_report *call = results_call(results, index);
    row->is_poor = call->problem_count > 0;
    grid_number(row, (double)index, figure_count(index + 1).text);
    grid_words(row,
               phrase_printf("%s → %s",
                             call->from[0] ? call->from : wording_party(call, CALL_CALLER).text,
                             call->to[0] ? call->to : wording_party(call, CALL_CALLEE).text)
                   .text);
    grid_words(row, clock_format(call->start_ns, CLOCK_DATE_TIME).text);
    grid_number(row, call->setup_s, figure_fixed(call->setup_s, 1).text);
    grid_number(row, call->duration_s, figure_fixed(call->duration_s, 1).text);
    grid_number(row, call->mos, figure_fixed(call->mos, 2).text);
    grid_words(row, wording_call_result(call).text);
    grid_words(row, call->ended_by == CALL_NEITHER ? "-" : call_side_name(call->ended_by));
}

static void page_details(const void *results, size_t index, void *printer) {
    const struct call_report *call = results_call(results, index);
    if (call->call_id[0])
        printer_fact(printer, "Call-ID", call->call_id);
    wording_each_call_finding(call, printer_fact, printer);
}

static void print_page(struct printer *printer, const struct results *results) {
    size_t wanted = results->shows_calls_in_full || results->settings->rtp.match_pattern
                        ? results->calls.count
                        : results_troubled_calls(results);
    size_t shown = wanted < MOST_IN_FULL_ON_A_PAGE ? wanted : MOST_IN_FULL_ON_A_PAGE;
    printer_grid(printer, &(struct grid){page_columns, COUNT_OF(page_columns), results->calls.count,
                                         results, page_row, page_details, "Filter the calls",
                                         "Number, name, Call-ID or problem"});
    if (shown < wanted)
        printer_note(
            printer,
            phrase_printf("The worst %zu follow in full; --match chooses others.", shown).text);
    printer_end(printer, PRINTER_SECTION);
    for (size_t i = 0; i < shown; i++)
        call_detail_print(printer, results_call(results, i));
}

static void print(struct printer *printer, struct results *results, bool shows_all) {
    if (results->calls.count == 0)
        return;
    results_put_worst_calls_first(results);
    printer->label_width = LABEL_WIDTH;
    if (results_show_calls_in_full(results) && !printer->is_html) {
        for (size_t i = 0; i < results->calls.count; i++)
            call_detail_print(printer, results_call(results, i));
        return;
    }
    size_t count = report_list_heading(printer, "call", results->calls.count,
                                       shows_all || results->is_of_calls);
    if (printer->is_html)
        print_page(printer, results);
    else
        print_list(printer, results, count);
}

const struct report_part report_calls = {"calls", put_rows, print};
