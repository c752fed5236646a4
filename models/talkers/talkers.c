#include "models/talkers.h"

#include "models/matrix.h"
#include "models/talkers/crowd.h"

#include <math.h>

enum {
    COUNT_GROUPS = 32, // neighbouring counts of talkers share one curve, as each takes a long sum
    FULL_POINTS = 96,
};

static const double NEGLIGIBLE = 1e-12;
static const double SHORTEST_S = 1e-3;
static const double LONGEST_S = 1e3;
static const double LEAST_TALK_SHARE = 0.1;

struct solver {
    struct crowd crowd;
    struct crowd_backlog backlog;
    size_t count;
    const double *bytes;
    double *tail;
    struct talkers_solution *solution;
};

bool talkers_check(const struct talkers_model *model, struct error *error) {
    const struct talker *talker = &model->talker;
    struct workload_model link = {
        {1, {model->packet_bytes}, {1}}, 1, model->buffer_bytes, model->load};
    if (!workload_check(&link, error))
        return false;
    if (!(talker->period_s >= SHORTEST_S && talker->talk_s >= talker->period_s &&
          talker->silence_s >= talker->period_s && talker->talk_s <= LONGEST_S &&
          talker->talk_s >= LEAST_TALK_SHARE * (talker->talk_s + talker->silence_s)))
        return error_fail(error, ERROR_INVALID,
                          "talk and silence must last from a packet time to %g s, and talk at "
                          "least %g of the two",
                          LONGEST_S, LEAST_TALK_SHARE);
    double capacity = crowd_capacity(model);
    if (!(capacity >= 1 && capacity <= TALKERS_MAX_AT_ONCE))
        return error_fail(error, capacity > 1 ? ERROR_TOO_LARGE : ERROR_INVALID,
                          "the link carries %.4g talkers at once; give it a rate for 1 to %d",
                          capacity, TALKERS_MAX_AT_ONCE);
    return true;
}

static void add_collisions(struct solver *solver, double share, double talkers) {
    double lost = 0;
    crowd_collision_mean(&solver->crowd, talkers, &lost);
    solver->solution->colliding_packets += share * lost;
    solver->solution->utilization += share * fmin(1, talkers / solver->crowd.capacity);
    double tail = 1;
    for (size_t i = 0; i < solver->count && share * tail > NEGLIGIBLE; i++) {
        tail = crowd_collision_tail(&solver->crowd, talkers, solver->bytes[i]);
        solver->tail[i] += share * tail;
    }
}

static void add_times_without_backlog(struct solver *solver) {
    const struct mmdp_backlog *law = &solver->backlog.law;
    size_t group = 1 + law->phase_count / COUNT_GROUPS;
    for (size_t first = 0; first < law->phase_count; first += group) {
        double share = 0;
        double talkers = 0;
        for (size_t i = first; i < first + group && i < law->phase_count; i++) {
            double empty = law->share[i * (solver->backlog.places + 1)];
            share += empty;
            talkers += empty * fmin(law->packets_per_s[i], solver->crowd.capacity);
        }
        if (talkers > 0)
            add_collisions(solver, share, talkers / share);
    }
}

static double full_tail_at(const double *full, double position) {
    if (position <= 0 || position >= FULL_POINTS)
        return position <= 0;
    size_t point = (size_t)position;
    return full[point] + (position - (double)point) * (full[point + 1] - full[point]);
}

static void add_times_with_backlog(struct solver *solver) {
    const struct crowd *crowd = &solver->crowd;
    const struct crowd_backlog *backlog = &solver->backlog;
    struct talkers_solution *solution = solver->solution;
    double step_bytes =
        CROWD_COLLISION_REACH * sqrt(crowd->capacity) * crowd->model->packet_bytes / FULL_POINTS;
    double full[FULL_POINTS + 1] = {1};
    for (size_t i = 1; i < FULL_POINTS; i++)
        full[i] = crowd_collision_tail(crowd, crowd->capacity, (double)i * step_bytes);
    double lost = 0;
    crowd_collision_mean(crowd, crowd->capacity, &lost);
    double mean = 0;
    for (size_t place = 1; place <= backlog->places; place++) {
        double bytes = backlog->standing_bytes + ((double)place - 0.5) * backlog->unit_bytes;
        double share = 0;
        for (size_t i = 0; i < backlog->law.phase_count; i++) {
            double part = backlog->law.share[i * (backlog->places + 1) + place];
            double rate = backlog->law.packets_per_s[i] / crowd->capacity - 1;
            double moving = place < backlog->places || rate < 0 ? part : 0;
            share += part;
            solution->drift += moving * fabs(rate);
            solution->drift_square += moving * rate * rate;
        }
        for (size_t i = 0; i < solver->count; i++)
            solver->tail[i] += share * full_tail_at(full, (solver->bytes[i] - bytes) / step_bytes);
        solution->utilization += share;
        solution->colliding_packets += share * lost;
        solution->backlog_variance += share * bytes * bytes;
        mean += share * bytes;
    }
    solution->backlog_variance = fmax(0, solution->backlog_variance - mean * mean);
}

static void finish_tail(struct solver *solver) {
    struct talkers_solution *solution = solver->solution;
    const struct talkers_model *model = solver->crowd.model;
    solution->utilization = fmin(solution->utilization, fmin(1, model->load));
    double left = 0;
    double before = solution->utilization;
    double mean = 0;
    double square = 0;
    for (size_t i = 0; i < solver->count; i++) {
        double right = solver->bytes[i];
        solver->tail[i] = right < model->buffer_bytes ? fmin(before, solver->tail[i]) : 0;
        double tail = (before + solver->tail[i]) / 2;
        mean += (right - left) * tail;
        square += (right * right - left * left) * tail;
        solution->independent_change_bytes += 2 * (right - left) * tail * (1 - tail);
        left = right;
        before = solver->tail[i];
    }
    solution->work_variance = fmax(0, square - mean * mean);
}

// A packet that collides with more than the buffer holds is lost too.
static void add_collision_loss(struct solver *solver) {
    const struct talkers_model *model = solver->crowd.model;
    const struct mmdp_backlog *law = &solver->backlog.law;
    if (!crowd_collisions_can_fill(&solver->crowd))
        return;
    size_t places = solver->backlog.places + 1;
    double loss = solver->solution->loss_share;
    for (size_t i = 0; i < law->phase_count; i++) {
        double talkers = law->packets_per_s[i];
        double packets = matrix_sum(places, law->share + i * places) * talkers /
                         (model->load * solver->crowd.capacity);
        if (talkers > 1)
            loss += packets * crowd_collision_overflow(&solver->crowd, talkers - 1);
    }
    solver->solution->loss_share = fmin(1, loss);
}

bool talkers_solve(const struct talkers_model *model, size_t count, const double *bytes,
                   double *tail, struct talkers_solution *solution, struct error *error) {
    if (!talkers_check(model, error))
        return false;
    *solution = (struct talkers_solution){0};
    for (size_t i = 0; i < count; i++)
        tail[i] = 0;
    if (model->load == 0)
        return true;
    struct solver solver = {crowd_of(model), .count = count, bytes, tail, solution};
    solution->talk_share = solver.crowd.talk_share;
    double room_bytes = crowd_room_bytes(&solver.crowd);
    struct pool pool = {0};
    bool ok = crowd_backlog(&solver.crowd, room_bytes, &pool, &solver.backlog, error) &&
              crowd_loss(&solver.crowd, room_bytes, &solution->loss_low_share,
                         &solution->loss_share, error);
    if (ok) {
        add_times_without_backlog(&solver);
        add_times_with_backlog(&solver);
        finish_tail(&solver);
        add_collision_loss(&solver);
    }
    pool_free(&pool);
    return ok;
}
