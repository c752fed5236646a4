// The calls of a talkers_model, as sources for the MMDP solver.
#ifndef MODELS_TALKERS_CROWD_H
#define MODELS_TALKERS_CROWD_H

#include "models/mmdp.h"
#include "models/talkers.h"

// In packets, times the root of the talkers: their collisions pass it with a chance of 1e-10.
#define CROWD_COLLISION_REACH 3.5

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

struct mmdp_model crowd_in_units(const struct crowd *crowd, double unit_bytes, size_t places);

// Of the fluid queue's tail (Anick, Mitra and Sondhi, 1982), or in overload of its mirror image.
double crowd_decay_length_bytes(const struct crowd *crowd);

// The work from packets that collide within one period, while so many talk.
double crowd_collision_tail(const struct crowd *crowd, double talkers, double bytes);
double crowd_collision_mean(const struct crowd *crowd, double talkers, double *lost);

// The chance that a packet finds no room among those of so many others.
double crowd_collision_overflow(const struct crowd *crowd, double others);
bool crowd_collisions_can_fill(const struct crowd *crowd);

// What collisions leave of the buffer.
double crowd_room_bytes(const struct crowd *crowd);

bool crowd_backlog(const struct crowd *crowd, double room_bytes, struct pool *pool,
                   struct crowd_backlog *backlog, struct error *error);

// Bounds on the share lost to overload, without collisions.
bool crowd_loss(const struct crowd *crowd, double room_bytes, double *low, double *high,
                struct error *error);

#endif
