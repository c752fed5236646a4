#include "models/mmpp.h"

#include "models/checks.h"
#include "models/matrix.h"
#include "models/mmpp/matching.h"

#include <float.h>
#include <math.h>

static const double ROUNDINGS = 64;
static const double MAX_VIDEO_VARIATION = 100; // standard deviations over the mean

// Rates are in cells, and time in cells' service times.
struct queue {
    const struct mmpp_model *model;
    double lambda[2], gamma[2];
    double data_rate;                // of packets
    double mean_cells, square_cells; // of a data packet
};

static bool check_video(const struct mmpp_model *model, struct error *error) {
    if (!is_positive(model->video_mean_bps) || !is_positive(model->video_sd_bps) ||
        !is_positive(model->video_decay_per_s) || model->levels == 0)
        return error_fail(error, ERROR_INVALID,
                          "video needs a mean, a deviation, a decay and levels, all above 0");
    if (model->video_sd_bps > MAX_VIDEO_VARIATION * model->video_mean_bps)
        return error_fail(error, ERROR_INVALID,
                          "the video's deviation is over %g times its mean; check their units",
                          MAX_VIDEO_VARIATION);
    if (model->video > MMPP_MAX_SOURCES / model->levels)
        return error_fail(error, ERROR_TOO_LARGE, "the limit is %d video sources times levels",
                          MMPP_MAX_SOURCES);
    if (model->overload_time == MMPP_OVERLOAD_EXACT)
        return error_fail(error, ERROR_INVALID,
                          "the exact overload time is known for voice only; choose another");
    return true;
}

static bool check(const struct mmpp_model *model, struct error *error) {
    if (!is_positive(model->link_bps) || !is_positive(model->cell_bytes))
        return error_fail(error, ERROR_INVALID,
                          "the link's rate and the cell's size must be above 0");
    if (!is_positive(model->voice_bps) || !is_positive(model->alpha_per_s) ||
        !is_positive(model->beta_per_s))
        return error_fail(error, ERROR_INVALID, "a talker's rate, alpha and beta must be above 0");
    if (model->voice > MMPP_MAX_SOURCES)
        return error_fail(error, ERROR_TOO_LARGE, "the limit is %d talkers", MMPP_MAX_SOURCES);
    if (!(model->data_bps >= 0) || (model->data_bps == 0 && model->voice + model->video == 0))
        return error_fail(error, ERROR_INVALID, "there is no traffic; add voice, video or data");
    if (model->data_pmf_count > 0 && !is_distribution(model->data_pmf_count, model->data_pmf))
        return error_fail(error, ERROR_INVALID, "the chances of the packet sizes must add up to 1");
    if (model->data_bps > 0 && model->data_pmf_count == 0 &&
        !is_positive(model->data_mean_bytes / model->cell_bytes - 1 + DBL_EPSILON))
        return error_fail(error, ERROR_INVALID,
                          "a data packet is at least a cell; give it a mean of %g bytes or more",
                          model->cell_bytes);
    return model->video == 0 || check_video(model, error);
}

static void describe_data(const struct mmpp_model *model, struct queue *queue) {
    double total = matrix_sum(model->data_pmf_count, model->data_pmf);
    for (size_t i = 0; i < model->data_pmf_count; i++) {
        queue->mean_cells += model->data_pmf[i] / total * (double)(i + 1);
        queue->square_cells += model->data_pmf[i] / total * pow((double)(i + 1), 2);
    }
    if (model->data_pmf_count == 0) {
        queue->mean_cells = fmax(1, model->data_mean_bytes / model->cell_bytes);
        queue->square_cells = queue->mean_cells * (2 * queue->mean_cells - 1);
    }
    queue->data_rate = model->data_bps / model->link_bps / queue->mean_cells;
}

// 1 - E[exp(-s x cells of a data packet)]
static double data_transform(const struct queue *queue, double s) {
    const struct mmpp_model *model = queue->model;
    if (model->data_pmf_count == 0)
        return 1 / (1 + 1 / (queue->mean_cells * expm1(s)));
    double sum = 0;
    for (size_t i = 0; i < model->data_pmf_count; i++)
        sum -= model->data_pmf[i] * expm1(-s * (double)(i + 1));
    return sum / matrix_sum(model->data_pmf_count, model->data_pmf);
}

static double exponent(const struct queue *queue, size_t state, double s) {
    return s + queue->lambda[state] * expm1(-s) - queue->data_rate * data_transform(queue, s);
}

// The one positive root of the determinant in the transform of the work, to the last bit.
static double find_root(const struct queue *queue) {
    double low = 0;
    double high = 2 * (queue->lambda[1] + queue->data_rate + queue->gamma[0] + queue->gamma[1]);
    double s = high / 2;
    while (s > low && s < high) {
        double under = exponent(queue, 0, s) / s;
        double over = exponent(queue, 1, s) / s;
        *(under * over * s > queue->gamma[0] * over + queue->gamma[1] * under ? &high : &low) = s;
        s = (low + high) / 2;
    }
    return s;
}

static void solve_queue(const struct queue *queue, double cell_s, struct mmpp_result *result) {
    double load = result->load;
    double extra = queue->lambda[1] - queue->lambda[0];
    double covariance = 0; // of the work and the arrival rate
    double cancelled = 0;  // the size of the terms that it is the difference of
    if (result->overload_share > 0) {
        double changes = queue->gamma[0] + queue->gamma[1];
        double idle = (1 - load) * queue->gamma[0] / exponent(queue, 0, find_root(queue));
        double spare = queue->gamma[0] / changes *
                       (1 - queue->lambda[1] - queue->data_rate * queue->mean_cells);
        covariance = (idle - spare) / changes * extra;
        cancelled = (idle + fabs(spare)) / changes * extra;
    }
    double batching = queue->data_rate * (queue->square_cells - queue->mean_cells) / 2;
    double work = (load / 2 + batching + covariance) / (1 - load);
    result->system_time_s = (work + (covariance + batching) / load + 1) * cell_s;
    result->system_time_error_s = DBL_EPSILON * ROUNDINGS / (1 - load) *
                                  (result->system_time_s + cancelled / load * cell_s) *
                                  sqrt((double)(queue->model->voice + queue->model->video + 1));
}

bool mmpp_solve(const struct mmpp_model *model, struct mmpp_result *result, struct error *error) {
    if (!check(model, error))
        return false;
    double talk_share = model->alpha_per_s / (model->alpha_per_s + model->beta_per_s);
    double offered_bps = (double)model->voice * model->voice_bps * talk_share + model->data_bps +
                         (model->video > 0 ? (double)model->video * model->video_mean_bps : 0);
    *result = (struct mmpp_result){.load = offered_bps / model->link_bps};
    if (!(result->load < 1))
        return error_fail(error, ERROR_UNSTABLE,
                          "at a load of %.4g the queue grows without end; give the link more than "
                          "%.0f bit/s",
                          result->load, ceil(offered_bps));
    if (!mmpp_match(model, result, error))
        return false;
    double cell_s = 1 / mmpp_cells_per_s(model, model->link_bps);
    struct queue queue = {
        .model = model,
        .lambda = {result->lambda1_per_s * cell_s, result->lambda2_per_s * cell_s},
        .gamma = {result->gamma1_per_s * cell_s, result->gamma2_per_s * cell_s}};
    describe_data(model, &queue);
    solve_queue(&queue, cell_s, result);
    return is_positive(result->system_time_s) ||
           error_fail(error, ERROR_NUMERICAL,
                      "the rates are too far apart to compute with; check their units");
}
