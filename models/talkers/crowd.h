// The calls of a talkers_model, as sources for the MMDP solver.
#ifndef MODELS_TALKERS_CROWD_H
#define MODELS_TALKERS_CROWD_H

#include "models/mmdp.h"
#include "models/talkers.h"

struct crowd {
    const struct talkers_model *model;
    size_t calls;
    double talk_share;
    double capacity;     // the talkers that fill the link
    double excess_share; // of the traffic, above the link's rate
    bool can_overload;   // often enough to matter
};

// The backlog is standing_bytes, plus 0 to `places` units. The law's rates are in talkers.
struct crowd_backlog {
    struct mmdp_backlog law;
    size_t places;
    double unit_bytes, standing_bytes;
};

double crowd_capacity(const struct talkers_model *model);

// The load is above 0.
struct crowd crowd_of(const struct talkers_model *model);

// `room_bytes` is what collisions leave of the buffer.
bool crowd_backlog(const struct crowd *crowd, double room_bytes, struct pool *pool,
                   struct crowd_backlog *backlog, struct error *error);

// Bounds on the share lost to overload, without collisions.
bool crowd_loss(const struct crowd *crowd, double room_bytes, double *low, double *high,
                struct error *error);

#endif
