// n*D/D/1: how long packets wait when periodic flows with random phases share a link (Menth and
// Muehleck). Exact for one class that is always on. It forgets backlog that outlasts an overload,
// and for classes that differ in both period and size it can be far too low.
#ifndef MODELS_NDD1_H
#define MODELS_NDD1_H

#include "base/error.h"

#include <stddef.h>

enum {
    NDD1_MAX_CLASSES = 16,
    NDD1_MAX_FLOWS = 10000000,
    NDD1_MAX_TERMS = 1000000000, // patterns of active flows x flows
};

struct ndd1_class {
    size_t flows;
    double period_s;
    double packet_bytes;
    double activity; // the share of time that a flow is on; 1 for always
};

struct ndd1_parameters {
    size_t class_count;
    struct ndd1_class classes[NDD1_MAX_CLASSES];
    double link_bps;
    double t_s;
    bool round_up;        // the number of equivalent flows; down is the safer
    bool weight_by_flows; // the patterns of active flows, and not by their packet rate
};

struct ndd1_result {
    double load;          // on average
    double wait_tail;     // the share of packets that wait longer than t_s; 1 in overload
    double wait_tail_exp; // the exponential approximation of it
};

bool ndd1_solve(const struct ndd1_parameters *parameters, struct ndd1_result *result,
                struct error *error);

// wait_tail for one class that is always on, in time proportional to the flows.
double ndd1_wait_tail(size_t flows, double period_s, double service_s, double t_s);

// The chance that a packet from outside finds more than t_s of work, for flows that at most fill
// the link.
double ndd1_work_tail(size_t flows, double period_s, double service_s, double t_s);

#endif
