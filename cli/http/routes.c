#include "cli/http/routes.h"

#include "base/time.h"
#include "cli/http/metrics.h"
#include "cli/options/measure.h"
#include "cli/report/call_fields.h"
#include "cli/report/report.h"

#include <stdlib.h>

#define HTTP_TEXT "text/plain; charset=utf-8"
#define ROUTE_NAMES "/admit?source=ADDRESS, /paths, /streams, /calls, /metrics and /healthz"

enum http_status route_refuse(FILE *body, enum http_status status, const char *why) {
    struct record record = record_begin_versioned(body, RECORD_JSON_LINE);
    record_text(&record, "error", why);
    record_close_object(&record);
    return status;
}

static enum http_status refuse_for_memory(FILE *body) {
    return route_refuse(body, HTTP_UNAVAILABLE, "out of memory; ask again later");
}

static enum http_status answer_admit(const struct http_request *request, FILE *body) {
    struct address source;
    double call_bps = NAN;
    struct error error;
    if (!request->source)
        return route_refuse(body, HTTP_BAD_REQUEST,
                            "the caller's address is missing; ask /admit?source=ADDRESS");
    if (!value_address(request->source, &source, &error) ||
        (request->codec && *request->codec && !value_call_bps(request->codec, &call_bps, &error)))
        return route_refuse(body, HTTP_BAD_REQUEST, error.message);
    const char *dry_run = request->dry_run ? request->dry_run : "0";
    if (*dry_run && strcmp(dry_run, "0") != 0 && strcmp(dry_run, "1") != 0)
        return route_refuse(body, HTTP_BAD_REQUEST, "dry_run is 0 or 1");
    if (request->call && strlen(request->call) > LEDGER_MAX_KEY_BYTES)
        return route_refuse(
            body, HTTP_BAD_REQUEST,
            phrase_printf("call is over %d bytes; send a hash of it", LEDGER_MAX_KEY_BYTES).text);

    char name[PATH_NAME_BYTES];
    monitor_path_name(request->links, &source, name);
    struct ledger_path answer;
    struct ledger_question question = {name, call_bps, !request->is_head && *dry_run == '0',
                                       request->call};
    live_state_ask(request->state, &question, &answer);
    struct record record = record_begin_versioned(body, RECORD_JSON_LINE);
    fields_answer(&record, &answer.window);
    record_count(&record, "pending_calls", answer.pending_calls);
    record_close_object(&record);
    return HTTP_OK;
}

static enum http_status answer_paths(const struct http_request *request, FILE *body) {
    struct live_state_view view;
    if (!live_state_view(request->state, &view))
        return refuse_for_memory(body);
    struct record record = record_begin_versioned(body, RECORD_JSON);
    record_open_list(&record, "paths");
    for (const struct ledger_path *path = view.paths; path < view.paths + view.path_count; path++) {
        record_open_object(&record, NULL);
        fields_path(&record, &path->window);
        record_number(&record, "end_unix_s", ns_to_s(path->end_ns));
        record_count(&record, "pending_calls", path->pending_calls);
        record_close_object(&record);
    }
    record_close_list(&record);
    record_close_object(&record);
    free(view.paths);
    return HTTP_OK;
}

static enum http_status answer_metrics(const struct http_request *request, FILE *body) {
    struct live_state_view view;
    if (!live_state_view(request->state, &view))
        return refuse_for_memory(body);
    struct array tallies = {0};
    bool listed = live_state_list_call_tallies(request->state, &tallies);
    if (listed) {
        metrics_put(body, &view);
        metrics_put_calls(body, tallies.items, tallies.count);
    }
    free(view.paths);
    free(tallies.items);
    return listed ? HTTP_OK : refuse_for_memory(body);
}

static void put_calls(struct record *record, const struct results *list,
                      const struct links *links) {
    for (size_t i = 0; i < list->calls.count; i++) {
        record_open_object(record, NULL);
        fields_call(record, results_call(list, i),
                    (struct call_bearings){list->totals.capture.first_ns, links});
        record_flag(record, "in_progress", !results_call(list, i)->is_over);
        record_close_object(record);
    }
}

static enum http_status answer_list(const struct http_request *request, FILE *body,
                                    bool is_of_calls) {
    struct results list = {.is_of_calls = is_of_calls};
    bool is_whole = live_state_fetch(request->state, &list);
    if (is_whole) {
        results_put_earliest_first(&list);
        struct record record = record_begin_versioned(body, RECORD_JSON);
        record_open_list(&record, is_of_calls ? "calls" : "streams");
        if (is_of_calls)
            put_calls(&record, &list, request->links);
        else
            report_streams.rows(&record, &list);
        record_close_list(&record);
        record_close_object(&record);
    }
    results_free(&list);
    return is_whole ? HTTP_OK
                    : route_refuse(body, HTTP_UNAVAILABLE,
                                   "the capture is held up or short of memory; ask again later");
}

static enum http_status answer_streams(const struct http_request *request, FILE *body) {
    return answer_list(request, body, false);
}

static enum http_status answer_calls(const struct http_request *request, FILE *body) {
    return answer_list(request, body, true);
}

static enum http_status answer_health(const struct http_request *request, FILE *body) {
    if (!live_state_capture_is_running(request->state))
        return route_refuse(body, HTTP_UNAVAILABLE,
                            "the capture is held up; check that its output is being read");
    fputs("ok\n", body);
    return HTTP_OK;
}

static enum http_status answer_index(const struct http_request *request, FILE *body) {
    (void)request;
    fputs("rtpgauge serves " ROUTE_NAMES ".\n", body);
    return HTTP_OK;
}

static enum http_status answer_unknown(const struct http_request *request, FILE *body) {
    (void)request;
    return route_refuse(body, HTTP_NOT_FOUND, "no such page; there are " ROUTE_NAMES);
}

// A server must take "http://host/path" too (RFC 9112, section 3.2.2).
static const char *path_of(const char *target) {
    if (strncasecmp(target, "http://", strlen("http://")) != 0 &&
        strncasecmp(target, "https://", strlen("https://")) != 0)
        return target;
    const char *path = strchr(strchr(target, '/') + 2, '/');
    return path ? path : "/";
}

const struct route *route_find(const char *target) {
    static const struct route routes[] = {
        {"/admit", HTTP_JSON, ROUTE_UNQUEUED, answer_admit},
        {"/paths", HTTP_JSON, ROUTE_QUEUE_PATHS, answer_paths},
        {"/streams", HTTP_JSON, ROUTE_QUEUE_LISTS, answer_streams},
        {"/calls", HTTP_JSON, ROUTE_QUEUE_LISTS, answer_calls},
        {"/metrics", "text/plain; version=0.0.4; charset=utf-8", ROUTE_QUEUE_PATHS, answer_metrics},
        {"/healthz", HTTP_TEXT, ROUTE_UNQUEUED, answer_health},
        {"/", HTTP_TEXT, ROUTE_UNQUEUED, answer_index},
        {NULL, HTTP_JSON, ROUTE_UNQUEUED, answer_unknown},
    };
    const struct route *route = routes;
    while (route->path && strcmp(route->path, path_of(target)) != 0)
        route++;
    return route;
}
