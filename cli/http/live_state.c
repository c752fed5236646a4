#include "cli/http/live_state.h"

#include "base/time.h"
#include "cli/http/recent_calls.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    // The capturing thread posts ten times a second, unless something blocks it.
    PATIENCE_S = 3
};

struct live_state {
    pthread_mutex_t lock;
    pthread_cond_t list_posted;
    struct ledger *ledger;
    struct totals totals;
    int64_t posted_ns; // on the monotonic clock
    uint64_t answers[VERDICTS];
    struct live_list *wanted; // of the client that waits; NULL once it is served
    struct call_tally *tally; // has a lock of its own

    // The capturing thread's own.
    struct recent_calls recent_calls;
    int64_t window_ns;
    int64_t surveyed_ns;
};

struct live_state *live_state_create(const struct ledger_settings *settings,
                                     const struct links *links) {
    struct live_state *state = calloc(1, sizeof *state);
    if (!state)
        return NULL;
    state->ledger = ledger_create(settings);
    state->tally = call_tally_create(links);
    if (!state->ledger || !state->tally) {
        live_state_destroy(state);
        return NULL;
    }
    state->window_ns = settings->window_ns;
    pthread_mutex_init(&state->lock, NULL);
    pthread_cond_init(&state->list_posted, NULL);
    state->posted_ns = time_now_ns(CLOCK_MONOTONIC);
    return state;
}

void live_state_destroy(struct live_state *state) {
    if (!state)
        return;
    if (state->ledger)
        ledger_destroy(state->ledger);
    call_tally_destroy(state->tally);
    recent_calls_free(&state->recent_calls);
    free(state);
}

bool live_state_post_window(struct live_state *state, const struct path_report *window,
                            int64_t end_ns, bool *verdict_is_new) {
    pthread_mutex_lock(&state->lock);
    *verdict_is_new = ledger_verdict_is_new(state->ledger, window);
    bool noted = ledger_note_window(state->ledger, window, end_ns);
    pthread_mutex_unlock(&state->lock);
    return noted;
}

void live_state_remove_path(struct live_state *state, const char *name) {
    pthread_mutex_lock(&state->lock);
    ledger_forget(state->ledger, name);
    pthread_mutex_unlock(&state->lock);
}

bool live_state_post_problem(struct live_state *state, const struct call_problem *problem) {
    return call_tally_count_problem(state->tally, problem);
}

bool live_state_post_ended_call(struct live_state *state, const struct call_report *call) {
    return call_tally_count_call(state->tally, call) &&
           (!call->matched || recent_calls_add(&state->recent_calls, call));
}

void live_list_free(struct live_list *list) {
    for (size_t i = 0; list->kind == LIVE_CALLS && i < list->items.count; i++)
        free(((void **)list->items.items)[i]);
    free(list->items.items);
}

static void copy_call(void *context, const struct call_report *call) {
    struct live_list *list = context;
    if (!list->is_whole || !call->matched)
        return;
    void **place = array_append(&list->items, sizeof *place);
    if (place)
        *place = call_report_copy(call);
    list->is_whole = place && *place;
}

static void copy_stream(void *context, const struct rtp_stream *stream, const char *path) {
    struct live_list *list = context;
    if (!list->is_whole || !rtp_stream_matched(stream))
        return;
    struct stream_result *copy = array_append(&list->items, sizeof *copy);
    list->is_whole = copy != NULL;
    if (!copy)
        return;
    rtp_stream_report(stream, &copy->report);
    snprintf(copy->path, sizeof copy->path, "%s", path ? path : "");
}

// Outside the lock, since /admit is not to wait for ten thousand streams.
static void post_list(struct live_state *state, struct monitor *monitor, struct live_list list,
                      int64_t now_ns) {
    list.is_whole = true;
    if (list.kind == LIVE_STREAMS) {
        monitor_each_stream(monitor, copy_stream, &list);
    } else {
        recent_calls_each(&state->recent_calls, now_ns, copy_call, &list);
        monitor_each_call(monitor, copy_call, &list);
    }
    pthread_mutex_lock(&state->lock);
    list.origin_ns = state->totals.capture.first_ns;
    // The client may have given up, and another may have come for the other kind.
    if (state->wanted && state->wanted->kind == list.kind) {
        *state->wanted = list;
        state->wanted = NULL;
        pthread_cond_signal(&state->list_posted);
    } else {
        live_list_free(&list);
    }
    pthread_mutex_unlock(&state->lock);
}

bool live_state_post_progress(struct live_state *state, const struct capture_source *source,
                              struct monitor *monitor, int64_t now_ns) {
    pthread_mutex_lock(&state->lock);
    totals_take(&state->totals, source, monitor);
    state->posted_ns = time_now_ns(CLOCK_MONOTONIC);
    bool is_wanted = state->wanted != NULL;
    struct live_list list = {is_wanted ? state->wanted->kind : LIVE_STREAMS};
    pthread_mutex_unlock(&state->lock);
    if (is_wanted)
        post_list(state, monitor, list, now_ns);
    if (llabs(now_ns - state->surveyed_ns) < state->window_ns)
        return true;
    state->surveyed_ns = now_ns;
    return call_tally_survey(state->tally, monitor,
                             (struct time_span){now_ns - state->window_ns, now_ns});
}

void live_state_ask(struct live_state *state, const struct ledger_question *question,
                    struct ledger_path *answer) {
    pthread_mutex_lock(&state->lock);
    bool is_new = ledger_ask(state->ledger, question, time_now_ns(CLOCK_REALTIME), answer);
    state->answers[answer->window.admission.verdict] += is_new && question->reserves;
    pthread_mutex_unlock(&state->lock);
}

bool live_state_view(struct live_state *state, struct live_state_view *view) {
    pthread_mutex_lock(&state->lock);
    view->totals = state->totals;
    memcpy(view->answers, state->answers, sizeof view->answers);
    view->path_count = ledger_count(state->ledger);
    view->paths = malloc((view->path_count + 1) * sizeof *view->paths);
    if (view->paths)
        ledger_list(state->ledger, time_now_ns(CLOCK_REALTIME), view->paths);
    pthread_mutex_unlock(&state->lock);
    return view->paths != NULL;
}

bool live_state_capture_is_running(struct live_state *state) {
    pthread_mutex_lock(&state->lock);
    int64_t silence_ns = time_now_ns(CLOCK_MONOTONIC) - state->posted_ns;
    pthread_mutex_unlock(&state->lock);
    return silence_ns < PATIENCE_S * NS_PER_S;
}

bool live_state_list_call_tallies(struct live_state *state, struct array *path_tallies) {
    return call_tally_list(state->tally, path_tallies);
}

void live_state_fetch(struct live_state *state, struct live_list *list) {
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    deadline.tv_sec += PATIENCE_S;
    pthread_mutex_lock(&state->lock);
    state->wanted = list;
    while (state->wanted && pthread_cond_clockwait(&state->list_posted, &state->lock,
                                                   CLOCK_MONOTONIC, &deadline) == 0)
        continue;
    state->wanted = NULL;
    pthread_mutex_unlock(&state->lock);
}
