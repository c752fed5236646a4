// What the capturing thread posts for the threads that serve HTTP. Only copies are made under its
// lock, so no client can hold the capture up.
#ifndef CLI_HTTP_LIVE_STATE_H
#define CLI_HTTP_LIVE_STATE_H

#include "cli/report/results.h"
#include "estimator/admission/ledger.h"

enum {
    VERDICTS = VERDICT_REJECT + 1
};

struct live_state;

struct live_state_view {
    struct totals totals;
    uint64_t answers[VERDICTS]; // given by /admit
    struct ledger_path *paths;  // to be freed
    size_t path_count;
};

// NULL without memory.
struct live_state *live_state_create(const struct ledger_settings *settings);
void live_state_destroy(struct live_state *state);

// For the capturing thread. verdict_is_new tells whether the path's last window had another. False
// when memory ran out.
bool live_state_post_window(struct live_state *state, const struct path_report *window,
                            int64_t end_ns, bool *verdict_is_new);
void live_state_remove_path(struct live_state *state, const char *name);
// After each batch. It also copies the streams if a client is waiting for them.
void live_state_post_progress(struct live_state *state, const struct capture_source *source,
                              struct monitor *monitor);

// For any thread.
void live_state_ask(struct live_state *state, const struct ledger_question *question,
                    struct ledger_path *answer);
bool live_state_view(struct live_state *state,
                     struct live_state_view *view); // false without memory
bool live_state_capture_is_running(struct live_state *state);

// Waits for the capturing thread to fill an empty array with struct stream_result, and to set the
// time of the first packet. False if it is held up or memory ran out. One caller at a time.
bool live_state_fetch_streams(struct live_state *state, struct array *streams, int64_t *origin_ns);

#endif
