// The options of every command that measures: analyze, watch, admit and top.
#ifndef CLI_OPTIONS_MEASURE_H
#define CLI_OPTIONS_MEASURE_H

#include "cli/measure/upstream.h"
#include "cli/options/options.h"
#include "estimator/monitor.h"

struct measure_options {
    struct monitor_settings settings; // whole once measure_prepare has run
    struct upstream_options upstream;
    const char *filter;
    const char *links_path;
    const char *links_encoding;
    const char *table_name;
    struct links_file *links;
    struct table *table;
};

extern const struct option_spec measure_link_specs[];
extern const struct option_spec measure_policy_specs[];
extern const struct option_spec measure_stream_specs[];
extern const struct option_spec measure_period_specs[];

// For a list of option groups.
// clang-format off
#define MEASURE_GROUPS(options) \
    {"The link", measure_link_specs, options}, \
    {"A second capture", upstream_specs, &(options)->upstream}, \
    {"Admission", measure_policy_specs, options}, \
    {"Packets and streams", measure_stream_specs, options}, \
    {"When", measure_period_specs, options}
// clang-format on

struct measure_options measure_defaults(void);

// Loads the files that the options name, and reports what is wrong. Returns an exit status.
int measure_prepare(struct measure_options *options);

// Once the monitor is gone. Safe whether or not measure_prepare succeeded.
void measure_release(struct measure_options *options);

// A codec's name as the rate of one call, with its headers: a double, for the policy's call_bps.
value_parser value_call_bps;

#endif
