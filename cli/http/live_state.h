// What the capturing thread posts for the threads that serve HTTP. Only copies are made under its
// lock, so no client can hold the capture up.
#ifndef CLI_HTTP_LIVE_STATE_H
#define CLI_HTTP_LIVE_STATE_H

#include "cli/http/call_tally.h"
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

// links may be NULL. NULL without memory.
struct live_state *live_state_create(const struct ledger_settings *settings,
                                     const struct links *links);
void live_state_destroy(struct live_state *state);

// For the capturing thread. verdict_is_new tells whether the path's last window had another. False
// when memory ran out.
bool live_state_post_window(struct live_state *state, const struct path_report *window,
                            int64_t end_ns, bool *verdict_is_new);
void live_state_remove_path(struct live_state *state, const char *name);
bool live_state_post_problem(struct live_state *state, const struct call_problem *problem);
bool live_state_post_ended_call(struct live_state *state, const struct call_report *call);
// After each batch. It also copies the streams or the calls if a client is waiting for them.
bool live_state_post_progress(struct live_state *state, const struct capture_source *source,
                              struct monitor *monitor, int64_t now_ns);

// For any thread.
void live_state_ask(struct live_state *state, const struct ledger_question *question,
                    struct ledger_path *answer);
bool live_state_view(struct live_state *state,
                     struct live_state_view *view); // false without memory
bool live_state_capture_is_running(struct live_state *state);
bool live_state_list_call_tallies(struct live_state *state, struct array *path_tallies);

// Waits for the capturing thread to fill in the totals, and the streams or, if is_of_calls is set,
// the calls. False if it is held up, or memory ran out. The results are to be freed in any case.
// One caller at a time.
bool live_state_fetch(struct live_state *state, struct results *list);

#endif
