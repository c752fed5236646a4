// MMDP/D/1/K: the share of packets lost when sources that jump between packet rates share a link
// with a small buffer (Carra, Laface and Lo Cigno, 2004). The sources' packets are taken to be
// evenly spaced in one stream, so collisions between independent sources are not counted.
#ifndef MODELS_MMDP_H
#define MODELS_MMDP_H

#include "base/error.h"
#include "base/pool.h"

#include <stddef.h>

enum {
    MMDP_MAX_CLASSES = 8,
    MMDP_MAX_STATES = 8,
    MMDP_MAX_SOURCES = 100000, // in a class
};

struct mmdp_class {
    size_t sources;
    size_t states;
    double packets_per_s[MMDP_MAX_STATES];
    double jump_per_s[MMDP_MAX_STATES][MMDP_MAX_STATES]; // from, to; the diagonal is ignored
};

struct mmdp_model {
    double link_packets_per_s;
    size_t buffer_packets; // counting the one in service
    size_t class_count;
    struct mmdp_class classes[MMDP_MAX_CLASSES];
};

// How the packets that arrive and leave between two jumps are rounded to whole numbers.
enum mmdp_variant {
    MMDP_LL, // the lower estimate
    MMDP_UL,
    MMDP_LU,
    MMDP_UU3,      // the upper estimate of the paper's text
    MMDP_UU,       // the upper estimate of its appendix, and the highest
    MMDP_UNBIASED, // no bound: keeps the mean drift, so that a "packet" may be any small amount
};

struct mmdp_loss {
    double share;
    double error; // estimated, from rounding and from leaving out the rarest phases
};

// The share of time spent in each phase (a count of the sources in each state) with each backlog.
struct mmdp_backlog {
    size_t phase_count;
    double *packets_per_s; // of each phase
    double *share;         // phase_count x (buffer_packets + 1)
};

struct mmdp_class mmdp_talkers(size_t sources, double on_s, double off_s, double on_packets_per_s,
                               double off_packets_per_s);

// Costs about 20 sqrt(sources) n^3 operations, where n is (buffer_packets + 1) times the phases
// of all classes but the largest. Beyond 1e11 it fails at once with ERROR_TOO_LARGE.
bool mmdp_loss(const struct mmdp_model *model, enum mmdp_variant variant, struct mmdp_loss *loss,
               struct error *error);

// The same sources in a fluid queue of buffer_packets - 1: the best point estimate.
bool mmdp_fluid_loss(const struct mmdp_model *model, struct mmdp_loss *loss, struct error *error);

// The arrays come from `pool`.
bool mmdp_backlog(const struct mmdp_model *model, enum mmdp_variant variant, struct pool *pool,
                  struct mmdp_backlog *backlog, struct error *error);

// Offered packets over the link's.
bool mmdp_load(const struct mmdp_model *model, double *load, struct error *error);

#endif
