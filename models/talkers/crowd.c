#include "models/talkers/crowd.h"

#include "models/codec.h"
#include "models/counting.h"
#include "models/ndd1.h"

#include <math.h>

enum {
    PLACES = 64
}; // the cost grows with their cube

static const double ROUNDING = 1e-9;
static const double NEGLIGIBLE = 1e-12;
static const double NEGLIGIBLE_OVERLOAD = 1e-8;
static const double DECAY_LENGTHS = 9; // of the backlog's tail

double crowd_capacity(const struct talkers_model *model) {
    return model->link_bps / BITS_PER_BYTE * model->talker.period_s / model->packet_bytes;
}

struct crowd crowd_of(const struct talkers_model *model) {
    struct crowd crowd = {.model = model, .capacity = crowd_capacity(model)};
    double talking = model->load * crowd.capacity;
    double calls_per_talker = 1 + model->talker.silence_s / model->talker.talk_s;
    crowd.calls = (size_t)fmax(1, ceil(talking * calls_per_talker - ROUNDING));
    crowd.talk_share = talking / (double)crowd.calls;
    for (size_t talkers = (size_t)(crowd.capacity + ROUNDING) + 1; talkers <= crowd.calls;
         talkers++)
        crowd.excess_share += counting_binomial(crowd.calls, talkers, crowd.talk_share) *
                              ((double)talkers - crowd.capacity) / talking;
    crowd.can_overload = crowd.excess_share > NEGLIGIBLE_OVERLOAD;
    return crowd;
}

static double silence_s(const struct crowd *crowd) {
    return crowd->model->talker.talk_s * (1 / crowd->talk_share - 1);
}

static double talker_bytes_per_s(const struct crowd *crowd) {
    return crowd->model->packet_bytes / crowd->model->talker.period_s;
}

struct mmdp_model crowd_in_units(const struct crowd *crowd, double unit_bytes, size_t places) {
    double per_s = talker_bytes_per_s(crowd) / unit_bytes;
    return (struct mmdp_model){.link_packets_per_s = crowd->capacity * per_s,
                               .buffer_packets = places,
                               .class_count = 1,
                               .classes = {mmdp_talkers(crowd->calls, crowd->model->talker.talk_s,
                                                        silence_s(crowd), per_s, 0)}};
}

double crowd_decay_length_bytes(const struct crowd *crowd) {
    double share = crowd->capacity / (double)crowd->calls;
    return talker_bytes_per_s(crowd) /
           fabs(1 / (crowd->model->talker.talk_s * (1 - share)) - 1 / (silence_s(crowd) * share));
}

// A link with a backlog is as busy as one that is just full.
double crowd_collision_tail(const struct crowd *crowd, double talkers, double bytes) {
    double flows = fmax(1, round(fmin(talkers, crowd->capacity)));
    double period =
        talkers < crowd->capacity ? fmax(flows, crowd->capacity * flows / talkers) : flows;
    return ndd1_work_tail((size_t)flows, period, 1, bytes / crowd->model->packet_bytes);
}

// In packets. The mean work among m flows is the sum over k of m! / (m - k)! / capacity^k / 2;
// `lost` gets m times what it would fall by without one of them.
double crowd_collision_mean(const struct crowd *crowd, double talkers, double *lost) {
    double flows = fmin(talkers, crowd->capacity);
    double term = 0.5;
    double mean = 0;
    *lost = 0;
    for (size_t k = 1; (double)k < flows + 1 && term > NEGLIGIBLE; k++) {
        term *= (flows + 1 - (double)k) / crowd->capacity;
        mean += term;
        *lost += (double)k * term;
    }
    return mean;
}

double crowd_room_bytes(const struct crowd *crowd) {
    const struct talkers_model *model = crowd->model;
    double lost = 0;
    double colliding_bytes =
        crowd_collision_mean(crowd, crowd->capacity, &lost) * model->packet_bytes;
    return fmax(model->packet_bytes, model->buffer_bytes - 2 * colliding_bytes);
}

bool crowd_collisions_can_fill(const struct crowd *crowd) {
    double places = crowd->model->buffer_bytes / crowd->model->packet_bytes;
    return places - 1 <= CROWD_COLLISION_REACH * sqrt(crowd->capacity);
}

double crowd_collision_overflow(const struct crowd *crowd, double others) {
    const struct talkers_model *model = crowd->model;
    return crowd_collision_tail(crowd, others, fmax(1, model->buffer_bytes - model->packet_bytes));
}

bool crowd_backlog(const struct crowd *crowd, double room_bytes, struct pool *pool,
                   struct crowd_backlog *backlog, struct error *error) {
    double range = crowd->can_overload
                       ? fmin(room_bytes, DECAY_LENGTHS * crowd_decay_length_bytes(crowd))
                       : room_bytes;
    backlog->places = crowd->can_overload ? PLACES : 1;
    backlog->unit_bytes = range / PLACES;
    backlog->standing_bytes = crowd->model->load > 1 ? room_bytes - range : 0;
    struct mmdp_model model = crowd_in_units(crowd, backlog->unit_bytes, backlog->places);
    if (!mmdp_backlog(&model, MMDP_UNBIASED, pool, &backlog->law, error))
        return false;
    for (size_t i = 0; i < backlog->law.phase_count; i++)
        backlog->law.packets_per_s[i] *= backlog->unit_bytes / talker_bytes_per_s(crowd);
    return true;
}

// A long buffer is cut short for the upper bound, which only loosens it. The lower bound of a long
// one is next to nothing below overload, and is not worth its cost.
bool crowd_loss(const struct crowd *crowd, double room_bytes, double *low, double *high,
                struct error *error) {
    const struct talkers_model *model = crowd->model;
    struct mmdp_loss lower = {0};
    struct mmdp_loss upper = {crowd->excess_share, 0};
    struct mmdp_model whole = crowd_in_units(
        crowd, model->packet_bytes, (size_t)(model->buffer_bytes / model->packet_bytes + ROUNDING));
    struct mmdp_model cut =
        crowd_in_units(crowd, model->packet_bytes,
                       (size_t)fmin(room_bytes / model->packet_bytes + ROUNDING, PLACES));
    if (crowd->can_overload && whole.buffer_packets <= PLACES &&
        !mmdp_loss(&whole, MMDP_LL, &lower, error))
        return false;
    if (crowd->can_overload && !mmdp_loss(&cut, MMDP_UU, &upper, error))
        return false;
    *low = fmax(lower.share, 1 - 1 / model->load);
    *high = fmax(upper.share, *low);
    return true;
}
