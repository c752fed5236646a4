#include "cli/commands/model/entry.h"

#include "models/mmpp.h"

static const char *const thresholds[] = {
    [MMPP_THRESHOLD_NET] = "net", [MMPP_THRESHOLD_GROSS] = "gross", NULL};
static const char *const overload_times[] = {[MMPP_OVERLOAD_MATCHED] = "matched",
                                             [MMPP_OVERLOAD_EXACT] = "exact",
                                             [MMPP_OVERLOAD_SLOWEST] = "slowest",
                                             NULL};

static const struct key keys[] = {
    {"link_bps", NULL, "the link's bit/s", KEY_RATE},
    {"cell_bytes", "48", "bytes in a cell, the unit of all traffic", KEY_BYTES},
    {"voice", "0", "talkers", KEY_COUNT},
    {"voice_bps", "64k", "bit/s of one in a talkspurt", KEY_RATE},
    {"alpha_per_s", "1.538", "talkspurts that start in a second of silence", KEY_NUMBER},
    {"beta_per_s", "2.778", "silences that start in a second of talk", KEY_NUMBER},
    {"data_bps", "0", "bit/s of all data, in Poisson packets", KEY_RATE},
    {"data_mean_bytes", "240", "mean bytes in a data packet, which is a geometric number of cells",
     KEY_BYTES},
    {"data_pmf", KEY_OPTIONAL, "or the chances that it has 1, 2, ... cells", KEY_SHARE,
     .is_list = true},
    {"video", "0", "video sources", KEY_COUNT},
    {"video_mean_bps", "3.9M", "mean bit/s of one", KEY_RATE},
    {"video_sd_bps", "1.73M", "its standard deviation, in bit/s", KEY_RATE},
    {"video_decay_per_s", "3.9", "x in its autocorrelation exp(-x seconds)", KEY_NUMBER},
    {"levels", "16", "on/off units that stand for one video source", KEY_COUNT},
    {"threshold", "net", "overload begins at the link's rate less the data, or at all of it",
     KEY_WORD, .words = thresholds},
    {"overload_time", "matched",
     "how long overload lasts: tuned for the delay, its true mean (voice only), "
     "or tuned to the slower source",
     KEY_WORD, .words = overload_times},
    {0}};

static const struct quantity quantities[] = {
    {"system_time_s", UNIT_SECONDS, "Mean time of a cell, waiting and sent", "Mean time",
     .chart = 1},
    {"load", UNIT_SHARE, "Load", "Load"},
    {"overload_share", UNIT_SHARE, "Share of time in overload", "In overload"},
    {"lambda1_per_s", UNIT_NONE, "Voice and video cells/s in underload"},
    {"lambda2_per_s", UNIT_NONE, "Voice and video cells/s in overload"},
    {"gamma1_per_s", UNIT_NONE, "Matched rate into overload, per second"},
    {"gamma2_per_s", UNIT_NONE, "Matched rate out of overload, per second"},
    {"exact_overload_time_s", UNIT_SECONDS, "True mean length of an overload", "Overload lasts"},
    {"video_step_bps", UNIT_BPS, "Rate of one video unit"},
    {"system_time_error_s", UNIT_NONE, "Numerical error of the mean time, in seconds"},
    {0}};

static bool solve(const struct key_values *values, struct model_answer *answer,
                  struct error *error) {
    if (key_value(values, "data_pmf")->given && key_value(values, "data_mean_bytes")->given)
        return error_fail(error, ERROR_INVALID, "give either data_mean_bytes or data_pmf");
    struct mmpp_model model = {.link_bps = key_number(values, "link_bps"),
                               .cell_bytes = key_number(values, "cell_bytes"),
                               .voice = key_count(values, "voice"),
                               .voice_bps = key_number(values, "voice_bps"),
                               .alpha_per_s = key_number(values, "alpha_per_s"),
                               .beta_per_s = key_number(values, "beta_per_s"),
                               .data_bps = key_number(values, "data_bps"),
                               .data_mean_bytes = key_number(values, "data_mean_bytes"),
                               .data_pmf = key_value(values, "data_pmf")->list,
                               .data_pmf_count = key_value(values, "data_pmf")->count,
                               .video = key_count(values, "video"),
                               .video_mean_bps = key_number(values, "video_mean_bps"),
                               .video_sd_bps = key_number(values, "video_sd_bps"),
                               .video_decay_per_s = key_number(values, "video_decay_per_s"),
                               .levels = key_count(values, "levels"),
                               .threshold = (enum mmpp_threshold)key_count(values, "threshold"),
                               .overload_time =
                                   (enum mmpp_overload_time)key_count(values, "overload_time")};
    struct mmpp_result result;
    if (!mmpp_solve(&model, &result, error))
        return false;
    model_give(answer, "system_time_s", result.system_time_s);
    model_give(answer, "load", result.load);
    model_give(answer, "overload_share", result.overload_share);
    model_give(answer, "lambda1_per_s", result.lambda1_per_s);
    model_give(answer, "lambda2_per_s", result.lambda2_per_s);
    model_give(answer, "gamma1_per_s", result.gamma1_per_s);
    model_give(answer, "gamma2_per_s", result.gamma2_per_s);
    model_give(answer, "exact_overload_time_s", result.exact_overload_time_s);
    model_give(answer, "video_step_bps", result.video_step_bps);
    model_give(answer, "system_time_error_s", result.system_time_error_s);
    return true;
}

const struct model_entry model_mmpp = {
    .name = "mmpp",
    .question = "What is the mean delay when voice, video and data share a link?",
    .caveat = "The two-state match errs both ways, by up to a factor of 2. It gives a mean only, "
              "with no tail and no loss.",
    .example = "rtpgauge model mmpp voice=20 data_bps=256k link_bps=800k:1.2M:50k",
    .keys = keys,
    .quantities = quantities,
    .charts = {{"Mean time in the multiplexer", .log_y = true}},
    .solve = solve,
};
