// How much a queue changes between two looks (Zalan, Molnar and Elteto). Poisson batches meet
// phase-type service, which makes a quasi-birth-death process (QBD), solved here in time.
// The batches may come from sources that turn on and off, whose count is then a phase too.
#ifndef MODELS_JITTER_H
#define MODELS_JITTER_H

#include "base/error.h"

#include <stddef.h>

enum {
    JITTER_MAX_BATCH = 128,
    JITTER_MAX_PHASES = 128,
    JITTER_MAX_CHAIN_STATES = 2000,
};

enum jitter_route {
    JITTER_ROUTE_AUTO,      // the cheaper one
    JITTER_ROUTE_CHAIN,     // the exponential of the whole generator
    JITTER_ROUTE_TRANSFORM, // the generating function, level by level, inverted on a circle
};

// The time until a chain of phases is left. Only its shape counts: it is scaled to the mean.
struct jitter_service {
    size_t phases;
    const double *start; // the chance of starting in each; NULL for Erlang stages
    const double *rates; // phases x phases; the diagonal is minus the rate of leaving the phase
};

// Each is on and off for exponential times with these means. With none, arrivals are steady.
struct jitter_sources {
    size_t count;
    double on_s, off_s;
};

struct jitter_model {
    const double *batch_pmf; // the chances of 1, 2, ... packets
    size_t largest_batch;
    struct jitter_service service;
    double service_s;      // mean
    size_t buffer_packets; // counting the one in service; 0 for no limit
    bool red;              // a batch loses 1 packet from a third full, and 2 above two thirds
    double load;
    double interval_s;
    enum jitter_route route;
    struct jitter_sources sources; // they need a buffer with a limit
};

// D is the change in the number of packets present.
struct jitter_result {
    double mean_abs_change, mean_abs_change_error;       // E|D|, and a bound on its error
    double mean_square_change, mean_square_change_error; // E[D^2]
    double loss;
    double utilization;
    double mean_packets;
    size_t states;
    enum jitter_route route; // that was taken
};

bool jitter_solve(const struct jitter_model *model, struct jitter_result *result,
                  struct error *error);

// law[n] is the chance that n packets are present, up to buffer_packets, which is not 0.
bool jitter_length_law(const struct jitter_model *model, double *law, struct error *error);

struct jitter_change {
    double mean_abs, mean_square;
};

// changes[i] is for interval_s x 2^i. Good to about 1%, at a cost that does not grow with the
// interval.
bool jitter_solve_octaves(const struct jitter_model *model, size_t count,
                          struct jitter_change *changes, struct error *error);

#endif
