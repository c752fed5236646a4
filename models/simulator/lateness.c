#include "models/simulator/lateness.h"

static const double STALL_SHARE = 0.01;

static double half_normal_s(struct random *random, double sigma_s) {
    return sigma_s * fabs(random_normal(random));
}

// Each sleep starts when the last one ended, so its errors add up.
static double next_wake_s(struct lateness_model *model, double due_s, struct random *random) {
    while (model->wake_s < due_s)
        model->wake_s += fmax(0, model->size_s + model->blur_s * random_normal(random));
    return model->wake_s;
}

static double noise_s(struct lateness_model *model, double due_s, struct random *random) {
    double size_s = model->size_s;
    if (size_s <= 0)
        return 0;
    switch (model->shape) {
    case NOISE_HALF_NORMAL:
        return half_normal_s(random, size_s);
    case NOISE_EXPONENTIAL:
        return random_exponential(random, size_s);
    case NOISE_UNIFORM:
        return size_s * random_uniform(random);
    case NOISE_LOGNORMAL:
        return size_s * exp(random_normal(random));
    case NOISE_SLEEP:
        return next_wake_s(model, due_s, random) - due_s;
    case NOISE_TICK:
        size_s = size_s / 2 - remainder(due_s + model->timer_phase_s, size_s);
        break;
    case NOISE_STALLS:
        size_s = random_uniform(random) < STALL_SHARE ? random_exponential(random, size_s) : 0;
        break;
    }
    return size_s + half_normal_s(random, model->blur_s);
}

static void await_stall(struct lateness_model *model, struct random *random) {
    model->stall_start_s = model->stall_end_s + random_exponential(random, model->stalls.every_s);
    model->stall_end_s = model->stall_start_s + random_exponential(random, model->stalls.length_s);
}

void lateness_start(struct lateness_model *model, double start_s, struct random *random) {
    model->timer_phase_s = model->size_s * random_uniform(random);
    model->wake_s = start_s - model->timer_phase_s;
    model->stall_start_s = model->stall_end_s = model->stalls.every_s > 0 ? start_s : INFINITY;
}

double lateness_send_s(struct lateness_model *model, double due_s, struct random *random) {
    while (model->stall_end_s <= due_s)
        await_stall(model, random);
    double running_s = due_s >= model->stall_start_s ? model->stall_end_s : due_s;
    return running_s + noise_s(model, running_s, random);
}
