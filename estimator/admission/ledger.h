// The latest window of each path, and the calls admitted on it that measurement has not seen yet.
// Counting those keeps a rush of calls from overfilling a link between two windows.
#ifndef ESTIMATOR_ADMISSION_LEDGER_H
#define ESTIMATOR_ADMISSION_LEDGER_H

#include "estimator/admission/admission.h"

#include <stddef.h>

enum {
    LEDGER_MAX_KEY_BYTES = 256,
    LEDGER_MAX_KEYS = 16384, // beyond these a call is held, but is not known when it asks again
};

struct ledger;

struct ledger_settings {
    struct admission_policy policy;
    int64_t window_ns;
    int64_t hold_ns; // how long an admitted call may take to start its media
};

// A path as it stands at some instant.
struct ledger_path {
    // The latest. Its admission counts the pending calls, and is unknown unless is_recent.
    struct path_report window;
    int64_t end_ns;   // of that window
    bool is_recent;   // one of the last two windows held RTP
    uint64_t packets; // in all windows
    uint64_t lost;
    uint64_t pending_calls;
};

// NULL without memory. It takes no lock.
struct ledger *ledger_create(const struct ledger_settings *settings);

// False when memory ran out. The monitor's limit on paths bounds the ledger.
bool ledger_note_window(struct ledger *ledger, const struct path_report *window, int64_t end_ns);

void ledger_forget(struct ledger *ledger, const char *name);

// Whether a window that is yet to be noted is its path's first, or changes the verdict, or the
// quality verdict that stands in for an unknown one.
bool ledger_verdict_is_new(const struct ledger *ledger, const struct path_report *window);

// One more call on a path.
struct ledger_question {
    const char *path;
    double call_bps; // NAN for the policy's
    bool reserves;   // if admitted, it counts against later ones
    const char *key; // or NULL. A call that is held under it gets its first answer again
};

// The answer is as things stood before the call. False if that was held already.
bool ledger_ask(struct ledger *ledger, const struct ledger_question *question, int64_t now_ns,
                struct ledger_path *answer);

// The answer for a path that has had no window.
void ledger_unmeasured(const char *name, struct ledger_path *answer);

size_t ledger_count(const struct ledger *ledger);

// Fills in ledger_count paths, the oldest first.
void ledger_list(const struct ledger *ledger, int64_t now_ns, struct ledger_path *paths);

void ledger_destroy(struct ledger *ledger);

#endif
