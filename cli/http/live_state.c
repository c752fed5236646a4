#include "cli/http/live_state.h"

#include "base/time.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    // The capturing thread posts ten times a second, unless something blocks it.
    PATIENCE_S = 3
};

struct stream_list {
    struct array streams;
    bool is_whole;
};

struct live_state {
    pthread_mutex_t lock;
    pthread_cond_t streams_posted;
    struct ledger *ledger;
    struct totals totals;
    int64_t posted_ns; // on the monotonic clock
    uint64_t answers[VERDICTS];
    struct stream_list *wanted; // of the client that waits; NULL once it is served
};

struct live_state *live_state_create(const struct ledger_settings *settings) {
    struct live_state *state = calloc(1, sizeof *state);
    if (state)
        state->ledger = ledger_create(settings);
    if (!state || !state->ledger) {
        free(state);
        return NULL;
    }
    pthread_mutex_init(&state->lock, NULL);
    pthread_cond_init(&state->streams_posted, NULL);
    state->posted_ns = time_now_ns(CLOCK_MONOTONIC);
    return state;
}

void live_state_destroy(struct live_state *state) {
    if (state)
        ledger_destroy(state->ledger);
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

static void copy_stream(void *context, const struct rtp_stream *stream, const char *path) {
    struct stream_list *list = context;
    if (!list->is_whole || !rtp_stream_matched(stream))
        return;
    struct stream_result *copy = array_append(&list->streams, sizeof *copy);
    list->is_whole = copy != NULL;
    if (!copy)
        return;
    rtp_stream_report(stream, &copy->report);
    snprintf(copy->path, sizeof copy->path, "%s", path ? path : "");
}

// Outside the lock, since /admit is not to wait for ten thousand streams.
static void post_streams(struct live_state *state, struct monitor *monitor) {
    struct stream_list list = {.is_whole = true};
    monitor_each_stream(monitor, copy_stream, &list);
    pthread_mutex_lock(&state->lock);
    if (state->wanted)
        *state->wanted = list;
    else
        free(list.streams.items);
    state->wanted = NULL;
    pthread_cond_signal(&state->streams_posted);
    pthread_mutex_unlock(&state->lock);
}

void live_state_post_progress(struct live_state *state, const struct capture_source *source,
                              struct monitor *monitor) {
    pthread_mutex_lock(&state->lock);
    totals_take(&state->totals, source, monitor);
    state->posted_ns = time_now_ns(CLOCK_MONOTONIC);
    bool wants_streams = state->wanted != NULL;
    pthread_mutex_unlock(&state->lock);
    if (wants_streams)
        post_streams(state, monitor);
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

bool live_state_fetch_streams(struct live_state *state, struct array *streams, int64_t *origin_ns) {
    struct stream_list list = {.is_whole = false};
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    deadline.tv_sec += PATIENCE_S;
    pthread_mutex_lock(&state->lock);
    state->wanted = &list;
    while (state->wanted && pthread_cond_clockwait(&state->streams_posted, &state->lock,
                                                   CLOCK_MONOTONIC, &deadline) == 0)
        continue;
    state->wanted = NULL;
    *origin_ns = state->totals.capture.first_ns;
    pthread_mutex_unlock(&state->lock);
    *streams = list.streams;
    return list.is_whole;
}
