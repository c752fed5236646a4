#include "cli/http/board.h"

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

struct board {
    pthread_mutex_t lock;
    pthread_cond_t streams_posted;
    struct ledger *ledger;
    struct totals totals;
    int64_t posted_ns; // on the monotonic clock
    uint64_t answers[VERDICTS];
    struct stream_list *wanted; // of the client that waits; NULL once it is served
};

struct board *board_create(const struct ledger_settings *settings) {
    struct board *board = calloc(1, sizeof *board);
    if (board)
        board->ledger = ledger_create(settings);
    if (!board || !board->ledger) {
        free(board);
        return NULL;
    }
    pthread_mutex_init(&board->lock, NULL);
    pthread_cond_init(&board->streams_posted, NULL);
    board->posted_ns = time_now_ns(CLOCK_MONOTONIC);
    return board;
}

void board_destroy(struct board *board) {
    if (board)
        ledger_destroy(board->ledger);
    free(board);
}

bool board_post_window(struct board *board, const struct path_report *window, int64_t end_ns,
                       bool *verdict_is_new) {
    pthread_mutex_lock(&board->lock);
    *verdict_is_new = ledger_verdict_is_new(board->ledger, window);
    bool noted = ledger_note_window(board->ledger, window, end_ns);
    pthread_mutex_unlock(&board->lock);
    return noted;
}

void board_remove_path(struct board *board, const char *name) {
    pthread_mutex_lock(&board->lock);
    ledger_forget(board->ledger, name);
    pthread_mutex_unlock(&board->lock);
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
static void post_streams(struct board *board, struct monitor *monitor) {
    struct stream_list list = {.is_whole = true};
    monitor_each_stream(monitor, copy_stream, &list);
    pthread_mutex_lock(&board->lock);
    if (board->wanted)
        *board->wanted = list;
    else
        free(list.streams.items);
    board->wanted = NULL;
    pthread_cond_signal(&board->streams_posted);
    pthread_mutex_unlock(&board->lock);
}

void board_post_progress(struct board *board, const struct capture_source *source,
                         struct monitor *monitor) {
    pthread_mutex_lock(&board->lock);
    totals_take(&board->totals, source, monitor);
    board->posted_ns = time_now_ns(CLOCK_MONOTONIC);
    bool wants_streams = board->wanted != NULL;
    pthread_mutex_unlock(&board->lock);
    if (wants_streams)
        post_streams(board, monitor);
}

void board_ask(struct board *board, const char *name, double call_bps, bool reserve,
               struct ledger_path *answer) {
    pthread_mutex_lock(&board->lock);
    ledger_ask(board->ledger, name, call_bps, reserve, time_now_ns(CLOCK_REALTIME), answer);
    board->answers[answer->window.admission.verdict] += reserve;
    pthread_mutex_unlock(&board->lock);
}

bool board_view(struct board *board, struct board_view *view) {
    pthread_mutex_lock(&board->lock);
    view->totals = board->totals;
    memcpy(view->answers, board->answers, sizeof view->answers);
    view->path_count = ledger_count(board->ledger);
    view->paths = malloc((view->path_count + 1) * sizeof *view->paths);
    if (view->paths)
        ledger_list(board->ledger, time_now_ns(CLOCK_REALTIME), view->paths);
    pthread_mutex_unlock(&board->lock);
    return view->paths != NULL;
}

bool board_capture_is_running(struct board *board) {
    pthread_mutex_lock(&board->lock);
    int64_t silence_ns = time_now_ns(CLOCK_MONOTONIC) - board->posted_ns;
    pthread_mutex_unlock(&board->lock);
    return silence_ns < PATIENCE_S * NS_PER_S;
}

bool board_fetch_streams(struct board *board, struct array *streams, int64_t *origin_ns) {
    struct stream_list list = {.is_whole = false};
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    deadline.tv_sec += PATIENCE_S;
    pthread_mutex_lock(&board->lock);
    board->wanted = &list;
    while (board->wanted && pthread_cond_clockwait(&board->streams_posted, &board->lock,
                                                   CLOCK_MONOTONIC, &deadline) == 0)
        continue;
    board->wanted = NULL;
    *origin_ns = board->totals.capture.first_ns;
    pthread_mutex_unlock(&board->lock);
    *streams = list.streams;
    return list.is_whole;
}
