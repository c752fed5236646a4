// Finds how two captures' clocks stand to each other, however far apart they are and wherever the
// captures overlap. Each side keeps the packets whose fingerprints rank lowest, so both keep the
// same ones, and fixed memory serves for any length.
#ifndef ESTIMATOR_SENDER_UPSTREAM_LANDMARKS_H
#define ESTIMATOR_SENDER_UPSTREAM_LANDMARKS_H

#include "estimator/sender/upstream/sighting.h"

enum capture_side {
    SIDE_HERE,
    SIDE_THERE,
    SIDES,
};

struct landmarks;

// NULL when memory ran out. free() ends them.
struct landmarks *landmarks_create(void);

// A landmark older than life_ns gives way to any other. True when enough packets agree on
// offset_ns, which is a packet's time here less its time there.
bool landmarks_note(struct landmarks *landmarks, enum capture_side side,
                    const struct sighting *sighting, int64_t life_ns, int64_t *offset_ns);

#endif
