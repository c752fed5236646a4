#include "base/array.h"
#include "cli/dashboard/view/columns.h"
#include "cli/render/figure.h"
#include "cli/report/call_wording.h"

enum {
    WIDEST_TEXT = 48
};

static struct phrase party_of(const struct item *item, enum call_side side) {
    return wording_party(item_call(item), side);
}

COLUMN_OF_TEXT(start, clock_format(item_call(item)->start_ns, CLOCK_TIME).text)
COLUMN_OF_TEXT(caller, party_of(item, CALL_CALLER).text)
COLUMN_OF_TEXT(callee, party_of(item, CALL_CALLEE).text)
COLUMN_OF_TEXT(result, wording_call_result(item_call(item)).text)
COLUMN_OF_TEXT(now, item_call(item)->is_over ? "" : "live")
COLUMN_OF_TEXT(call_id, item_call(item)->call_id)
COLUMN_OF_NUMBERS(length, item_call(item)->duration_s, wording_length(value))
COLUMN_OF_NUMBERS(setup, item_call(item)->setup_s, figure_fixed(value, 1))
COLUMN_OF_NUMBERS(mos, item_call(item)->mos, figure_fixed(value, 2))

static double result_number(const struct item *item, const struct scene *scene) {
    (void)scene;
    return call_report_trouble(item_call(item));
}

static double now_number(const struct item *item, const struct scene *scene) {
    (void)scene;
    return !item_call(item)->is_over;
}

static int compare_starts(const struct item *a, const struct item *b) {
    return call_report_compare_starts(item_call(a), item_call(b));
}

static int compare_callers(const struct item *a, const struct item *b) {
    return strverscmp(party_of(a, CALL_CALLER).text, party_of(b, CALL_CALLER).text);
}

static int compare_callees(const struct item *a, const struct item *b) {
    return strverscmp(party_of(a, CALL_CALLEE).text, party_of(b, CALL_CALLEE).text);
}

static int compare_call_ids(const struct item *a, const struct item *b) {
    return strcmp(item_call(a)->call_id, item_call(b)->call_id);
}

static int compare_results(const struct item *a, const struct item *b) {
    return ORDER(call_report_trouble(item_call(a)), call_report_trouble(item_call(b)));
}

static int now_wish(const struct item *item, const struct scene *scene) {
    (void)item;
    return scene->snapshot->phase != SNAPSHOT_WHOLE;
}

static enum style result_style(const struct item *item, const struct scene *scene) {
    (void)scene;
    return item_call(item)->problem_count ? STYLE_BAD : STYLE_PLAIN;
}

static enum style mos_style(const struct item *item, const struct scene *scene) {
    return columns_mos_style(mos_number(item, scene));
}

static bool any_text(const struct item *item, column_test *test, void *context) {
    const struct call_report *call = item_call(item);
    return test(context, call->from) || test(context, call->to) || test(context, call->call_id) ||
           test(context, party_of(item, CALL_CALLER).text) ||
           test(context, party_of(item, CALL_CALLEE).text) ||
           test(context, wording_call_result(call).text) ||
           test(context, clock_format(call->start_ns, CLOCK_TIME).text);
}

static const struct column columns[] = {
    {"START", 8, 0, start_text, .compare = compare_starts},
    {"CALLER", 12, 1, caller_text, .compare = compare_callers, .widest = WIDEST_TEXT},
    {"CALLEE", 12, 2, callee_text, .compare = compare_callees, .widest = WIDEST_TEXT},
    {"SET-UP", 7, 7, setup_text, .number = setup_number},
    {"LENGTH", 7, 5, length_text, .number = length_number},
    {"NOW", 4, 6, now_text, .number = now_number, .wish = now_wish},
    {"MOS", 5, 4, mos_text, .number = mos_number, .low_is_bad = true, .style = mos_style},
    {"RESULT", 13, 3, result_text, .number = result_number, .compare = compare_results,
     .widest = WIDEST_TEXT, .style = result_style},
    {"CALL-ID", 24, 8, call_id_text, .compare = compare_call_ids, .widest = WIDEST_TEXT},
};

const struct column_set columns_of_calls = {.columns = columns,
                                            .count = COUNT_OF(columns),
                                            .first_sort = 7, // RESULT
                                            .any_text = any_text};
