// What the capturing thread posts for the threads that serve HTTP. Only copies are made under its
// lock, so no client can hold the capture up.
#ifndef CLI_HTTP_BOARD_H
#define CLI_HTTP_BOARD_H

#include "cli/report/results.h"
#include "estimator/admission/ledger.h"

enum {
    VERDICTS = VERDICT_REJECT + 1
};

struct board;

struct board_view {
    struct totals totals;
    uint64_t answers[VERDICTS]; // given by /admit
    struct ledger_path *paths;  // to be freed
    size_t path_count;
};

// NULL without memory.
struct board *board_create(const struct ledger_settings *settings);
void board_destroy(struct board *board);

// For the capturing thread. verdict_is_new tells whether the path's last window had another. False
// when memory ran out.
bool board_post_window(struct board *board, const struct path_report *window, int64_t end_ns,
                       bool *verdict_is_new);
void board_remove_path(struct board *board, const char *name);
// After each batch. It also copies the streams if a client is waiting for them.
void board_post_progress(struct board *board, const struct capture_source *source,
                         struct monitor *monitor);

// For any thread.
void board_ask(struct board *board, const char *name, double call_bps, bool reserve,
               struct ledger_path *answer);
bool board_view(struct board *board, struct board_view *view); // false without memory
bool board_capture_is_running(struct board *board);

// Waits for the capturing thread to fill an empty array with struct stream_result, and to set the
// time of the first packet. False if it is held up or memory ran out. One caller at a time.
bool board_fetch_streams(struct board *board, struct array *streams, int64_t *origin_ns);

#endif
