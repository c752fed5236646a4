#include "models/mmpp/matching.h"

#include "base/pool.h"
#include "models/counting.h"

#include <math.h>

static const double NO_OVERLOAD = 1e-200;
static const double ROUNDING = 1e-9;

struct on_off {
    size_t count;
    double cells_per_s; // of one, while on
    double on_share;
    double stop_per_s;
};

// Over a set of states: its probability, and that times the mean number or rate in it.
struct mass {
    double share, amount;
};

static struct on_off video_units(const struct mmpp_model *model) {
    if (model->video == 0)
        return (struct on_off){0};
    double levels = (double)model->levels;
    double on_share = 1 / (1 + levels * pow(model->video_sd_bps / model->video_mean_bps, 2));
    return (struct on_off){model->video * model->levels,
                           mmpp_cells_per_s(model, model->video_mean_bps) / (levels * on_share),
                           on_share, model->video_decay_per_s * (1 - on_share)};
}

// fewer[n] is for fewer than n talkers, and others[n] for the rest. Each is summed from its own
// end, so that a rare overload keeps its digits.
static void sum_talkers(const struct on_off *voice, struct mass *fewer, struct mass *others) {
    for (size_t n = 0; n <= voice->count; n++) {
        double share = others[n].share = counting_binomial(voice->count, n, voice->on_share);
        fewer[n + 1] = (struct mass){fewer[n].share + share, fewer[n].amount + share * (double)n};
    }
    for (size_t n = voice->count + 1; n-- > 0;)
        others[n] = (struct mass){others[n + 1].share + others[n].share,
                                  others[n + 1].amount + others[n].share * (double)n};
}

static void add_states(struct mass *set, double video_share, double video_cells_per_s,
                       const struct on_off *voice, struct mass talkers) {
    set->share += video_share * talkers.share;
    set->amount +=
        video_share * (video_cells_per_s * talkers.share + voice->cells_per_s * talkers.amount);
}

// The fewest talkers that overload what is left of the link; count + 1 if none do.
static size_t overloading_talkers(const struct on_off *voice, double left_cells_per_s) {
    double fitting = floor(left_cells_per_s / voice->cells_per_s + ROUNDING);
    return (size_t)fmax(0, fmin(fitting, (double)voice->count) + 1);
}

// The mean time from `talkers` down to one fewer.
static double descent_time_s(const struct mmpp_model *model, size_t talkers) {
    double time_s = 0;
    for (size_t n = model->voice; n >= talkers; n--)
        time_s = (1 + (double)(model->voice - n) * model->alpha_per_s * time_s) /
                 ((double)n * model->beta_per_s);
    return time_s;
}

bool mmpp_match(const struct mmpp_model *model, struct mmpp_result *result, struct error *error) {
    struct on_off video = video_units(model);
    struct on_off voice = {model->voice, mmpp_cells_per_s(model, model->voice_bps),
                           model->alpha_per_s / (model->alpha_per_s + model->beta_per_s),
                           model->beta_per_s};
    double capacity = mmpp_cells_per_s(
        model, model->link_bps - (model->threshold == MMPP_THRESHOLD_NET ? model->data_bps : 0));
    struct pool pool = {0};
    struct mass *fewer = pool_take(&pool, 2 * (voice.count + 2), sizeof *fewer);
    if (!fewer)
        return error_fail_memory(error);
    struct mass *others = fewer + voice.count + 2;
    sum_talkers(&voice, fewer, others);
    struct mass under = {0};
    struct mass over = {0};
    double under_states = 0;
    for (size_t units = 0; units <= video.count; units++) {
        double share = counting_binomial(video.count, units, video.on_share);
        double cells_per_s = (double)units * video.cells_per_s;
        size_t talkers = overloading_talkers(&voice, capacity - cells_per_s);
        add_states(&under, share, cells_per_s, &voice, fewer[talkers]);
        add_states(&over, share, cells_per_s, &voice, others[talkers]);
        under_states += (double)talkers;
    }
    pool_free(&pool);

    result->video_step_bps = video.count > 0 ? video.cells_per_s / mmpp_cells_per_s(model, 1) : NAN;
    result->lambda1_per_s = result->lambda2_per_s = under.amount / under.share;
    result->overload_share = result->gamma1_per_s = 0;
    result->gamma2_per_s = result->exact_overload_time_s = NAN;
    if (over.share < NO_OVERLOAD)
        return true;
    result->overload_share = over.share;
    result->lambda2_per_s = over.amount / over.share;
    if (video.count == 0)
        result->exact_overload_time_s = descent_time_s(model, (size_t)under_states);
    double pace = model->overload_time == MMPP_OVERLOAD_SLOWEST && video.count > 0
                      ? fmin(voice.stop_per_s, video.stop_per_s)
                      : voice.stop_per_s + video.stop_per_s;
    double states = (double)(video.count + 1) * (double)(voice.count + 1);
    result->gamma2_per_s = model->overload_time == MMPP_OVERLOAD_EXACT
                               ? 1 / result->exact_overload_time_s
                               : pace * under_states / (states - under_states);
    result->gamma1_per_s = result->gamma2_per_s * over.share / under.share;
    return true;
}
