// The loss of a given number of calls, quickly enough for an admission verdict.
#include "models/counting.h"
#include "models/talkers/crowd.h"

#include <math.h>

enum {
    PLACES = 12,     // the cost grows with their cube
    COUNT_GROUPS = 8 // neighbouring counts of talkers share one sum for their collisions
};

// The chain covers this much of the backlog's tail. Beyond it, the loss falls exponentially.
static const double DECAY_LENGTHS = 2;
static const double REACH_DEVIATIONS = 6; // of the number of talkers

static double overload_loss(const struct crowd *crowd) {
    double load = crowd->model->load, room_bytes = crowd_room_bytes(crowd);
    double decay_bytes = crowd_decay_length_bytes(crowd);
    double range_bytes = fmin(room_bytes, DECAY_LENGTHS * decay_bytes);
    struct mmdp_model model = crowd_in_units(crowd, range_bytes / PLACES, PLACES);
    struct mmdp_loss loss;
    struct error ignored;
    if (!crowd->can_overload || !mmdp_loss(&model, MMDP_UNBIASED, &loss, &ignored))
        return crowd->excess_share;
    // The loss is a / (exp(room / decay) - b), mirrored in overload. With no buffer it is known.
    double least = fmax(0, 1 - 1 / load);
    double at_none = crowd->excess_share - least, at_range = loss.share - least;
    if (!(at_range > 0 && at_range < at_none))
        return fmin(fmax(least, loss.share), crowd->excess_share);
    double growth = range_bytes < room_bytes
                        ? expm1(room_bytes / decay_bytes) / expm1(range_bytes / decay_bytes)
                        : 1;
    return least + 1 / (1 / at_none + growth * (1 / at_range - 1 / at_none));
}

// A full buffer drops a packet and recovers, so it loses fewer than would pass its size in an
// endless one. A diffusion's loss is (decay / 2) / (exp(decay x size) - 1). Its size is a
// third of a packet less, which makes it exact for M/D/1/K at full load.
static double finite_buffer_loss(double endless_tail, double places) {
    double size = places - 1.0 / 3;
    if (!(endless_tail > 0 && endless_tail < 1))
        return endless_tail / (2 * size);
    return fmin(1, -log(endless_tail) / (2 * size)) * endless_tail / (1 - endless_tail);
}

// A packet that collides with more than the buffer holds is lost too.
static double collision_loss(const struct crowd *crowd) {
    const struct talkers_model *model = crowd->model;
    if (!crowd_collisions_can_fill(crowd))
        return 0;
    size_t others = crowd->calls - 1;
    double mean = (double)others * crowd->talk_share;
    double reach = 1 + REACH_DEVIATIONS * sqrt(mean * (1 - crowd->talk_share));
    size_t first = (size_t)fmax(1, mean - reach), last = (size_t)fmin((double)others, mean + reach);
    size_t group = 1 + (size_t)reach / COUNT_GROUPS;
    double loss = 0;
    for (; first <= last; first += group) {
        double share = 0, talkers = 0;
        for (size_t count = first; count < first + group && count <= last; count++) {
            double chance = counting_binomial(others, count, crowd->talk_share);
            share += chance;
            talkers += chance * (double)count;
        }
        if (share > 0)
            loss += share * finite_buffer_loss(crowd_collision_overflow(crowd, talkers / share),
                                               model->buffer_bytes / model->packet_bytes);
    }
    return loss / fmax(1, model->load);
}

double talkers_loss_share(const struct talker *talker, size_t calls, double packet_bytes,
                          double link_bps, double buffer_bytes) {
    struct talkers_model model = {*talker, packet_bytes, link_bps, buffer_bytes};
    if (!(talker->period_s > 0 && talker->talk_s > 0 && talker->silence_s >= 0 &&
          packet_bytes > 0 && link_bps > 0 && buffer_bytes >= packet_bytes &&
          calls <= MMDP_MAX_SOURCES))
        return NAN;
    if (calls == 0)
        return 0;
    double talk_share = talker->talk_s / (talker->talk_s + talker->silence_s);
    model.load = (double)calls * talk_share / crowd_capacity(&model);
    struct crowd crowd = crowd_of(&model);
    double loss = talk_share < 1 ? overload_loss(&crowd) : fmax(0, 1 - 1 / model.load);
    return loss + (1 - loss) * collision_loss(&crowd);
}
