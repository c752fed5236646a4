// The mean time that a cell spends in a multiplexer of voice, video and data (Wang and Silvester,
// 1992). Voice and video are matched to a Poisson process with two states, underload and overload,
// and MMPP[X]/D/1 is then solved exactly.
#ifndef MODELS_MMPP_H
#define MODELS_MMPP_H

#include "base/error.h"

#include <stddef.h>

enum {
    MMPP_MAX_SOURCES = 1000000
}; // talkers, and video sources times their levels

enum mmpp_threshold {
    MMPP_THRESHOLD_NET,   // overload begins at the link's rate less the data
    MMPP_THRESHOLD_GROSS, // at the link's rate
};

enum mmpp_overload_time {
    MMPP_OVERLOAD_MATCHED, // the paper's
    MMPP_OVERLOAD_EXACT,   // the true mean; for voice only
    MMPP_OVERLOAD_SLOWEST, // the paper's, at the pace of the slower kind of source
};

struct mmpp_model {
    double link_bps;
    double cell_bytes;

    size_t voice;
    double voice_bps;   // of one talker, while talking
    double alpha_per_s; // silence to talk
    double beta_per_s;  // talk to silence

    double data_bps;
    double data_mean_bytes; // a packet is a geometric number of cells, unless there is a pmf
    const double *data_pmf; // the chances of 1, 2, ... cells
    size_t data_pmf_count;

    size_t video;
    double video_mean_bps, video_sd_bps; // of one source
    double video_decay_per_s;            // of its autocorrelation
    size_t levels;                       // on/off units that stand for one source

    enum mmpp_threshold threshold;
    enum mmpp_overload_time overload_time;
};

// State 1 is underload and state 2 overload. What does not apply is NAN.
struct mmpp_result {
    double load;
    double overload_share;
    double lambda1_per_s, lambda2_per_s; // cells of voice and video
    double gamma1_per_s, gamma2_per_s;   // of leaving the state
    double exact_overload_time_s;
    double video_step_bps;
    double system_time_s, system_time_error_s; // the error is an estimate of rounding
};

bool mmpp_solve(const struct mmpp_model *model, struct mmpp_result *result, struct error *error);

#endif
