// The options that describe a link and its traffic, which `plan` and `simulate` share.
#ifndef CLI_OPTIONS_TRAFFIC_H
#define CLI_OPTIONS_TRAFFIC_H

#include "cli/options/options.h"
#include "models/simulator/simulator.h"

struct traffic_settings {
    struct traffic traffic;
    const char *codecs[TRAFFIC_MAX_CALL_TYPES]; // as typed; read once the defaults below are known
    size_t codec_count;
    struct call_type call; // without a codec; its packet_s is NAN for each codec's own
};

// Each takes a struct traffic_settings.
extern const struct option_spec traffic_call_options[];
extern const struct option_spec traffic_background_options[];

value_parser traffic_value_calls;   // size_t
value_parser traffic_value_buffer;  // struct buffer
value_parser traffic_value_sources; // size_t, from 1
value_parser traffic_value_on_off;  // the times of a struct markov_sources

// Two values with a colon between them, of which the first is above 0.
bool traffic_parse_pair(const char *text, value_parser *parse_first, double *first,
                        value_parser *parse_second, double *second, const char *example,
                        struct error *error);

#define TRAFFIC_BUFFER_HELP                                                                        \
    "the queue's size in packets, bytes or time: 64p, 30kB or 50ms (default: 200ms)"

struct traffic_settings traffic_settings_default(void);

// Completes settings->traffic. Reports a mistake, and returns the exit status.
int traffic_settings_finish(struct traffic_settings *settings);

#endif
