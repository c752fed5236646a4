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
    struct results *wanted;   // of the client that waits; NULL once it is served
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

// Outside the lock, since /admit is not to wait for ten thousand streams.
static void post_list(struct live_state *state, struct monitor *monitor, bool is_of_calls,
                      int64_t now_ns) {
    struct results list = {.is_of_calls = is_of_calls};
    struct monitor_listener keeper = results_listener(&list);
    if (is_of_calls) {
        recent_calls_each(&state->recent_calls, now_ns, keeper.call_ended, &list);
        monitor_each_call(monitor, keeper.call_ended, &list);
    } else {
        monitor_each_stream(monitor, keeper.stream_ended, &list);
    }
    pthread_mutex_lock(&state->lock);
    list.totals = state->totals;
    // The client may have given up, and another may have come for the other kind.
    if (state->wanted && state->wanted->is_of_calls == is_of_calls) {
        *state->wanted = list;
        state->wanted = NULL;
        pthread_cond_signal(&state->list_posted);
    } else {
        results_free(&list);
    }
    pthread_mutex_unlock(&state->lock);
}

bool live_state_post_progress(struct live_state *state, const struct capture_source *source,
                              struct monitor *monitor, int64_t now_ns) {
    pthread_mutex_lock(&state->lock);
    totals_take(&state->totals, source, monitor);
    state->posted_ns = time_now_ns(CLOCK_MONOTONIC);
    bool is_wanted = state->wanted != NULL;
    bool is_of_calls = is_wanted && state->wanted->is_of_calls;
    pthread_mutex_unlock(&state->lock);
    if (is_wanted)
        post_list(state, monitor, is_of_calls, now_ns);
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

bool live_state_fetch(struct live_state *state, struct results *list) {
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    deadline.tv_sec += PATIENCE_S;
    pthread_mutex_lock(&state->lock);
    state->wanted = list;
    while (state->wanted == list && pthread_cond_clockwait(&state->list_posted, &state->lock,
                                                           CLOCK_MONOTONIC, &deadline) == 0)
        continue;
    bool is_served = state->wanted != list;
    state->wanted = NULL;
    pthread_mutex_unlock(&state->lock);
    return is_served && list->left_out == 0;
}
