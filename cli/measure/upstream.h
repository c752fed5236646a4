// --upstream and --upstream-interface: a second capture, from the link's other side.
#ifndef CLI_MEASURE_UPSTREAM_H
#define CLI_MEASURE_UPSTREAM_H

#include "base/array.h"
#include "capture/source.h"
#include "cli/options/options.h"

struct upstream;

// All zero is one point.
struct upstream_options {
    struct array paths; // of const char *
    struct array interfaces;
    struct upstream *upstream; // for the monitor's settings; set by upstream_prepare
};

extern const struct option_spec upstream_specs[];

// What the measured source reads: files, or else interfaces.
struct upstream_partner {
    const char *const *paths;
    size_t path_count;
    const char *const *interfaces;
    size_t interface_count;
    const char *filter;
};

// Reports what is wrong, and returns an exit status.
int upstream_prepare(struct upstream_options *options);

// Returns here itself without a second capture, and else a source that has taken it over. NULL,
// with the error set and here closed, if that fails or if here is NULL. Call it before root is
// given up, and when no monitor is left that was fed from an earlier source.
struct capture_source *upstream_open(struct upstream_options *options, struct capture_source *here,
                                     const struct upstream_partner *partner, struct error *error);

// Once the monitor and the source are gone.
void upstream_release(struct upstream_options *options);

#endif
