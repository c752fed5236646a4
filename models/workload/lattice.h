// The work as a whole number of units, 0 to `top`. Time runs in units too: the link takes one off
// at rate 1, and batches with the generating function B(x) arrive at `batch_rate`.
//
// Stop the chain at a random time of rate q. Balancing the flow across each cut then gives every
// probability in terms of 1 / psi(x), where psi(x) = 1 - x (1 + batch_rate + q) + batch_rate x
// B(x). Its coefficients grow like z^-n, for the least root z of psi. With that root divided out,
// what remains is a bounded renewal sequence, which needs no subtraction.
#ifndef MODELS_WORKLOAD_LATTICE_H
#define MODELS_WORKLOAD_LATTICE_H

#include "base/pool.h"
#include "models/workload.h"

struct lattice {
    double unit_bytes;
    size_t top;
    size_t largest;     // packet, in units
    double *packet_law; // by units, 0 to `largest`; nothing at 0
    double another;     // the chance that another packet follows in the batch
    double batch_rate;
    double *kernel; // scratch, as long as packet_law

    // From lattice_factor:
    double root;     // z
    double root_gap; // 1 - z, without cancellation
    double *renewal; // coefficients of (1 - x/z) / psi(x), 0 to `top`
};

// E[batch^2] / 2 E[batch]: the mean work that remains of the batch in service.
double lattice_residual_bytes(const struct workload_model *model);

// Units add variance, so the packets shrink until the residual is the model's again. For that,
// `unit_bytes` must be less than the residual. The load must be above 0.
bool lattice_make(const struct workload_model *model, double unit_bytes, double range_bytes,
                  struct pool *pool, struct lattice *lattice, struct error *error);

void lattice_factor(struct lattice *lattice, double q);

// law[0..top]. Overwrites the factorization.
void lattice_stationary(struct lattice *lattice, double *law);

// P(work > bytes), where from[n] is the chance of at least n units, for n up to top + 1.
double lattice_tail(const struct lattice *lattice, const double *from, double bytes);

#endif
