#include "cli/report/results.h"

#include "rtp/measure/emodel.h"

#include <stdlib.h>

#define VOICE_LOSS_LIMIT 0.01
#define VOICE_JITTER_LIMIT_MS 30.0
#define PROBLEM_TROUBLE 1e9

static void *append(struct results *results, struct array *array, size_t item_size, size_t most) {
    void *item = array->count < most ? array_append(array, item_size) : NULL;
    results->left_out += !item;
    return item;
}

static void keep_window(void *context, const struct path_report *report) {
    struct results *results = context;
    struct window_result *window =
        append(results, &results->windows, sizeof *window, RESULTS_MAX_WINDOWS);
    if (window)
        *window = (struct window_result){report->id, span_figures_of(report)};
}

static void keep_path(void *context, const struct path_report *report) {
    struct results *results = context;
    struct path_result *path = append(results, &results->paths, sizeof *path, RESULTS_MAX_PATHS);
    if (path)
        path->report = *report;
}

// Takes the copy over. NULL is one that could not be made.
static void keep_copy(struct results *results, struct array *copies, void *copy, size_t most) {
    void **place = append(results, copies, sizeof *place, copy ? most : 0);
    if (place)
        *place = copy;
    else
        free(copy);
}

static void keep_stream(void *context, const struct rtp_stream *stream, const char *path) {
    struct results *results = context;
    if (!rtp_stream_matched(stream))
        return;
    struct stream_result *copy = malloc(sizeof *copy);
    if (copy) {
        copy->has_problem = false;
        rtp_stream_report(stream, &copy->report);
        snprintf(copy->path, sizeof copy->path, "%s", path ? path : "");
    }
    keep_copy(results, &results->streams, copy, RESULTS_MAX_STREAMS);
}

static void keep_call(void *context, const struct call_report *call) {
    struct results *results = context;
    if (call->matched)
        keep_copy(results, &results->calls, call_report_copy(call), RESULTS_MAX_CALLS);
}

struct monitor_listener results_listener(struct results *results) {
    if (results->is_of_calls)
        return (struct monitor_listener){.context = results, .call_ended = keep_call};
    return (struct monitor_listener){.context = results,
                                     .window_closed = keep_window,
                                     .stream_ended = keep_stream,
                                     .path_ended = keep_path,
                                     .call_ended = keep_call};
}

const struct stream_result *results_stream(const struct results *results, size_t index) {
    return ((void *const *)results->streams.items)[index];
}

const struct call_report *results_call(const struct results *results, size_t index) {
    return ((void *const *)results->calls.items)[index];
}

const struct path_result *results_path(const struct results *results, size_t index) {
    return (const struct path_result *)results->paths.items + index;
}

static const struct stream_result *stream_at(const void *place) {
    return *(void *const *)place;
}

static int compare_stream_ids(const void *a, const void *b) {
    return ORDER(stream_at(a)->report.id, stream_at(b)->report.id);
}

static int compare_stream_paths(const void *a, const void *b) {
    return strcmp(stream_at(a)->path, stream_at(b)->path);
}

static int compare_name_with_stream(const void *name, const void *stream) {
    return strcmp(name, stream_at(stream)->path);
}

static int compare_path_ids(const void *first, const void *second) {
    const struct path_result *a = first;
    const struct path_result *b = second;
    return ORDER(a->report.id, b->report.id);
}

static int compare_windows(const void *first, const void *second) {
    const struct window_result *a = first;
    const struct window_result *b = second;
    int order = ORDER(a->path_id, b->path_id);
    return order ? order : ORDER(a->figures.start_s, b->figures.start_s);
}

static void keep_paths_of_matched_streams(struct results *results) {
    struct array *streams = &results->streams;
    array_sort(streams, sizeof(void *), compare_stream_paths);
    struct path_result *paths = results->paths.items;
    size_t kept = 0;
    for (size_t i = 0; streams->count > 0 && i < results->paths.count; i++) {
        if (bsearch(paths[i].report.name, streams->items, streams->count, sizeof(void *),
                    compare_name_with_stream))
            paths[kept++] = paths[i];
    }
    results->paths.count = kept;
}

static const struct call_report *call_at(const void *place) {
    return *(void *const *)place;
}

static int compare_call_starts(const void *a, const void *b) {
    return call_report_compare_starts(call_at(a), call_at(b));
}

static int compare_id_with_stream(const void *id, const void *stream) {
    return ORDER(*(const uint64_t *)id, stream_at(stream)->report.id);
}

// Missing audio has no stream of its own, so it counts against the call's others.
static bool concerns(const struct call_problem *problem, const struct call_stream *stream) {
    return problem->kind == CALL_PROBLEM_ONE_WAY || problem->sender == CALL_NEITHER ||
           problem->sender == stream->sender;
}

// The streams must be in the order of their ids.
static void mark_streams(struct array *streams, const struct call_report *call) {
    for (size_t i = 0; i < call->stream_count && call->problem_count && streams->count; i++) {
        void **place = bsearch(&call->streams[i].id, streams->items, streams->count, sizeof(void *),
                               compare_id_with_stream);
        for (size_t k = 0; place && k < call->problem_count; k++)
            ((struct stream_result *)*place)->has_problem |=
                concerns(&call->problems[k], &call->streams[i]);
    }
}

void results_put_earliest_first(struct results *results) {
    array_sort(&results->streams, sizeof(void *), compare_stream_ids);
    array_sort(&results->calls, sizeof(void *), compare_call_starts);
    array_sort(&results->paths, sizeof(struct path_result), compare_path_ids);
    array_sort(&results->windows, sizeof(struct window_result), compare_windows);
}

void results_settle(struct results *results) {
    if (results->settings->rtp.match_pattern)
        keep_paths_of_matched_streams(results);
    results_put_earliest_first(results);
    void **calls = results->calls.items;
    for (size_t i = 0; i < results->calls.count; i++) {
        call_report_reconsider(calls[i], &results->totals.rtp.vantage);
        mark_streams(&results->streams, calls[i]);
    }
    const struct window_result *windows = results->windows.items;
    struct path_result *paths = results->paths.items;
    for (size_t i = 0, next = 0; i < results->paths.count; i++) {
        for (; next < results->windows.count && windows[next].path_id <= paths[i].report.id;
             next++) {
            if (windows[next].path_id == paths[i].report.id && paths[i].window_count++ == 0)
                paths[i].windows = &windows[next];
        }
    }
}

// fmax passes over NAN.
double results_stream_trouble(const struct stream_result *stream) {
    const struct rtp_stream_report *report = &stream->report;
    return fmax(rtp_report_network_loss_share(report), 0) / VOICE_LOSS_LIMIT +
           fmax(report->jitter_mean_ms, 0) / VOICE_JITTER_LIMIT_MS +
           fmax(RTP_MOS_SOME_DISSATISFIED - report->quality.mos, 0) /
               (RTP_MOS_SOME_DISSATISFIED - RTP_MOS_MANY_DISSATISFIED) +
           (stream->has_problem ? PROBLEM_TROUBLE : 0);
}

size_t results_troubled_calls(const struct results *results) {
    size_t count = 0;
    for (size_t i = 0; i < results->calls.count; i++)
        count += results_call(results, i)->problem_count > 0;
    return count;
}

static int compare_stream_trouble(const void *a, const void *b) {
    double a_trouble = results_stream_trouble(stream_at(a));
    double b_trouble = results_stream_trouble(stream_at(b));
    return a_trouble != b_trouble ? ORDER(b_trouble, a_trouble) : compare_stream_ids(a, b);
}

// Rejecting paths come first, and then the busier.
static double path_trouble(const struct path_result *path) {
    const struct load_reading *load = &path->report.load;
    double busy = isnan(load->utilization) ? load->low : load->utilization;
    return path->report.admission.verdict == VERDICT_REJECT ? 2 + busy : busy;
}

static int compare_path_trouble(const void *a, const void *b) {
    int order = ORDER(path_trouble(b), path_trouble(a));
    return order ? order : compare_path_ids(a, b);
}

void results_put_worst_streams_first(struct results *results) {
    array_sort(&results->streams, sizeof(void *), compare_stream_trouble);
}

static int compare_call_trouble(const void *a, const void *b) {
    double a_trouble = call_report_trouble(call_at(a));
    double b_trouble = call_report_trouble(call_at(b));
    return a_trouble != b_trouble ? ORDER(b_trouble, a_trouble) : compare_call_starts(a, b);
}

void results_put_worst_calls_first(struct results *results) {
    array_sort(&results->calls, sizeof(void *), compare_call_trouble);
}

void results_put_worst_paths_first(struct results *results) {
    array_sort(&results->paths, sizeof(struct path_result), compare_path_trouble);
}

static void free_each(struct array *pointers) {
    void **items = pointers->items;
    for (size_t i = 0; i < pointers->count; i++)
        free(items[i]);
    free(items);
}

void results_free(struct results *results) {
    free_each(&results->streams);
    free_each(&results->calls);
    free(results->paths.items);
    free(results->windows.items);
}
