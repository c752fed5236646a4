#include "cli/commands/model/entry.h"

#include "models/mmpp.h"

enum {
    LINK_BPS,
    CELL_BYTES,
    VOICE,
    VOICE_BPS,
    ALPHA,
    BETA,
    DATA_BPS,
    DATA_MEAN_BYTES,
    DATA_PMF,
    VIDEO,
    VIDEO_MEAN_BPS,
    VIDEO_SD_BPS,
    VIDEO_DECAY,
    LEVELS,
    THRESHOLD,
    OVERLOAD_TIME
};

enum {
    SYSTEM_TIME,
    LOAD,
    OVERLOAD_SHARE,
    LAMBDA1,
    LAMBDA2,
    GAMMA1,
    GAMMA2,
    EXACT_OVERLOAD_TIME,
    VIDEO_STEP,
    SYSTEM_TIME_ERROR
};

static const char *const thresholds[] = {
    [MMPP_THRESHOLD_NET] = "net", [MMPP_THRESHOLD_GROSS] = "gross", NULL};
static const char *const overload_times[] = {[MMPP_OVERLOAD_MATCHED] = "matched",
                                             [MMPP_OVERLOAD_EXACT] = "exact",
                                             [MMPP_OVERLOAD_SLOWEST] = "slowest",
                                             NULL};

static const struct key keys[] = {
    [LINK_BPS] = {"link_bps", NULL, "the link's bit/s", .kind = KEY_RATE},
    [CELL_BYTES] = {"cell_bytes", "48", "bytes in a cell, the unit of all traffic",
                    .kind = KEY_BYTES},
    [VOICE] = {"voice", "0", "talkers", .kind = KEY_COUNT},
    [VOICE_BPS] = {"voice_bps", "64k", "bit/s of one in a talkspurt", .kind = KEY_RATE},
    [ALPHA] = {"alpha_per_s", "1.538", "talkspurts that start in a second of silence",
               .kind = KEY_NUMBER},
    [BETA] = {"beta_per_s", "2.778", "silences that start in a second of talk", .kind = KEY_NUMBER},
    [DATA_BPS] = {"data_bps", "0", "bit/s of all data, in Poisson packets", .kind = KEY_RATE},
    [DATA_MEAN_BYTES] = {"data_mean_bytes", "240",
                         "mean bytes in a data packet, which is a geometric number of cells",
                         .kind = KEY_BYTES},
    [DATA_PMF] = {"data_pmf", KEY_OPTIONAL, "or the chances that it has 1, 2, ... cells",
                  .kind = KEY_SHARE, .is_list = true},
    [VIDEO] = {"video", "0", "video sources", .kind = KEY_COUNT},
    [VIDEO_MEAN_BPS] = {"video_mean_bps", "3.9M", "mean bit/s of one", .kind = KEY_RATE},
    [VIDEO_SD_BPS] = {"video_sd_bps", "1.73M", "its standard deviation, in bit/s",
                      .kind = KEY_RATE},
    [VIDEO_DECAY] = {"video_decay_per_s", "3.9", "x in its autocorrelation exp(-x seconds)",
                     .kind = KEY_NUMBER},
    [LEVELS] = {"levels", "16", "on/off units that stand for one video source", .kind = KEY_COUNT},
    [THRESHOLD] = {"threshold", "net",
                   "overload begins at the link's rate less the data, or at all of it",
                   .kind = KEY_WORD, .words = thresholds},
    [OVERLOAD_TIME] = {"overload_time", "matched",
                       "how long overload lasts: tuned for the delay, its true mean (voice only), "
                       "or tuned to the slower source",
                       .kind = KEY_WORD, .words = overload_times},
    {0}};

static const struct quantity quantities[] = {
    [SYSTEM_TIME] = {"system_time_s", UNIT_SECONDS,
                     .label = "Mean time of a cell, waiting and sent", .heading = "Mean time",
                     .chart = 1},
    [LOAD] = {"load", UNIT_SHARE, .label = "Load", .heading = "Load"},
    [OVERLOAD_SHARE] = {"overload_share", UNIT_SHARE, .label = "Share of time in overload",
                        .heading = "In overload"},
    [LAMBDA1] = {"lambda1_per_s", UNIT_NONE, .label = "Voice and video cells/s in underload"},
    [LAMBDA2] = {"lambda2_per_s", UNIT_NONE, .label = "Voice and video cells/s in overload"},
    [GAMMA1] = {"gamma1_per_s", UNIT_NONE, .label = "Matched rate into overload, per second"},
    [GAMMA2] = {"gamma2_per_s", UNIT_NONE, .label = "Matched rate out of overload, per second"},
    [EXACT_OVERLOAD_TIME] = {"exact_overload_time_s", UNIT_SECONDS,
                             .label = "True mean length of an overload",
                             .heading = "Overload lasts"},
    [VIDEO_STEP] = {"video_step_bps", UNIT_BPS, .label = "Rate of one video unit"},
    [SYSTEM_TIME_ERROR] = {"system_time_error_s", UNIT_NONE,
                           .label = "Numerical error of the mean time, in seconds"},
    {0}};

static bool solve(const struct key_values *values, struct model_answer *answer,
                  struct error *error) {
    const struct key_value *of = values->of;
    if (of[DATA_PMF].given && of[DATA_MEAN_BYTES].given)
        return error_fail(error, ERROR_INVALID, "give either data_mean_bytes or data_pmf");
    struct mmpp_model model = {.link_bps = of[LINK_BPS].number,
                               .cell_bytes = of[CELL_BYTES].number,
                               .voice = key_count(&of[VOICE]),
                               .voice_bps = of[VOICE_BPS].number,
                               .alpha_per_s = of[ALPHA].number,
                               .beta_per_s = of[BETA].number,
                               .data_bps = of[DATA_BPS].number,
                               .data_mean_bytes = of[DATA_MEAN_BYTES].number,
                               .data_pmf = of[DATA_PMF].list,
                               .data_pmf_count = of[DATA_PMF].count,
                               .video = key_count(&of[VIDEO]),
                               .video_mean_bps = of[VIDEO_MEAN_BPS].number,
                               .video_sd_bps = of[VIDEO_SD_BPS].number,
                               .video_decay_per_s = of[VIDEO_DECAY].number,
                               .levels = key_count(&of[LEVELS]),
                               .threshold = (enum mmpp_threshold)key_count(&of[THRESHOLD]),
                               .overload_time =
                                   (enum mmpp_overload_time)key_count(&of[OVERLOAD_TIME])};
    struct mmpp_result result;
    if (!mmpp_solve(&model, &result, error))
        return false;
    answer->values[SYSTEM_TIME] = result.system_time_s;
    answer->values[LOAD] = result.load;
    answer->values[OVERLOAD_SHARE] = result.overload_share;
    answer->values[LAMBDA1] = result.lambda1_per_s;
    answer->values[LAMBDA2] = result.lambda2_per_s;
    answer->values[GAMMA1] = result.gamma1_per_s;
    answer->values[GAMMA2] = result.gamma2_per_s;
    answer->values[EXACT_OVERLOAD_TIME] = result.exact_overload_time_s;
    answer->values[VIDEO_STEP] = result.video_step_bps;
    answer->values[SYSTEM_TIME_ERROR] = result.system_time_error_s;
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
