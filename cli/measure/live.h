// Setting up a live capture, for watch, admit and top.
#ifndef CLI_MEASURE_LIVE_H
#define CLI_MEASURE_LIVE_H

#include "capture/source.h"
#include "cli/http/listener.h"
#include "cli/options/measure.h"

// All zero is the default.
struct live_options {
    struct live_interfaces {
        const char *names[CAPTURE_MAX_INTERFACES];
        size_t count;
    } interfaces;
    int64_t duration_ns; // 0: until interrupted
    const char *user;
    struct listener hep;
    int64_t began_ns; // set by live_begin, on the monotonic clock
};

extern const struct option_spec live_specs[];

// For a list of option groups.
// clang-format off
#define LIVE_GROUP(options) {"Live capture", live_specs, options}
// clang-format on

// For a command that takes either files or -i: reports a wrong mixture. Returns an exit status.
int live_check_choice(const struct live_options *options, const struct invocation *invocation);

// The interfaces if -i was given, else the files, matched with any second capture. NULL with the
// error set.
struct capture_source *live_open(const struct live_options *options,
                                 const struct invocation *invocation,
                                 struct measure_options *measure, struct error *error);

// With -i, gives up root, makes SIGINT and SIGTERM end the measuring loop, and starts the clock of
// --duration. Call it once all that needs root is open, and before starting a thread. Reports a
// failure, and returns an exit status.
int live_begin(struct live_options *options);

// False once --duration has passed.
bool live_has_time_left(const struct live_options *options);

#endif
