#include "cli/commands/model/entry.h"

#include "models/fluid/fluid.h"

enum {
    TRUNKS,
    TALK_BPS,
    VOICE_LINK_BPS,
    TALK_S,
    SILENCE_S,
    ALPHA1,
    BETA1,
    ALPHA2,
    BETA2,
    ERLANGS,
    HOLD_S,
    START,
    T_S,
    BUFFER_BYTES,
    DATA_BPS,
    RESERVED_BPS
};

enum {
    LOAD,
    MEAN_TALKERS,
    BLOCKING,
    MEAN_VOICE,
    VIRTUAL_TAIL,
    PACKET_TAIL,
    LOSS,
    LOSS_BOUND,
    MEAN_DATA,
    MEAN_DATA_APPROX,
    DATA_TAIL_BOUND,
    DATA_TAIL_APPROX,
    STATES
};

static const char *const starts[] = {"stationary", "talk", NULL};

static const struct key keys[] = {
    [TRUNKS] = {"trunks", NULL, "the most calls at once", .kind = KEY_COUNT},
    [TALK_BPS] = {"talk_bps", NULL, "bit/s of one call in a talkspurt", .kind = KEY_RATE},
    [VOICE_LINK_BPS] = {"voice_link_bps", NULL, "bit/s that voice may use", .kind = KEY_RATE},
    [TALK_S] = {"talk_s", KEY_OPTIONAL, "mean length of a talkspurt, in seconds",
                .kind = KEY_SECONDS},
    [SILENCE_S] = {"silence_s", KEY_OPTIONAL, "mean length of a silence, in seconds",
                   .kind = KEY_SECONDS},
    [ALPHA1] = {"alpha1_per_s", KEY_OPTIONAL,
                "instead, for three states: the rate from short silence to talk, per second",
                .kind = KEY_NUMBER},
    [BETA1] = {"beta1_per_s", KEY_OPTIONAL, "from talk to short silence, per second",
               .kind = KEY_NUMBER},
    [ALPHA2] = {"alpha2_per_s", KEY_OPTIONAL, "from long silence to talk, per second",
                .kind = KEY_NUMBER},
    [BETA2] = {"beta2_per_s", KEY_OPTIONAL, "from talk to long silence, per second",
               .kind = KEY_NUMBER},
    [ERLANGS] = {"erlangs", KEY_OPTIONAL,
                 "traffic offered, in erlangs; without it every trunk is always in use",
                 .kind = KEY_NUMBER},
    [HOLD_S] = {"hold_s", KEY_OPTIONAL, "mean length of a call, in seconds", .kind = KEY_SECONDS},
    [START] = {"start", "stationary", "a call opens in any state, by its share of time, or talking",
               .kind = KEY_WORD, .words = starts},
    [T_S] = {"t_s", KEY_OPTIONAL, "the delay in seconds whose tails are wanted",
             .kind = KEY_SECONDS},
    [BUFFER_BYTES] = {"buffer_bytes", KEY_OPTIONAL, "bytes in the voice buffer, for the losses",
                      .kind = KEY_BYTES},
    [DATA_BPS] = {"data_bps", KEY_OPTIONAL, "steady bit/s of data, which yields to voice",
                  .kind = KEY_RATE},
    [RESERVED_BPS] = {"reserved_bps", KEY_OPTIONAL, "further bit/s of the link, for data alone",
                      .kind = KEY_RATE},
    {0}};

static const struct quantity quantities[] = {
    [LOAD] = {"load", UNIT_SHARE, .label = "Voice load", .heading = "Load"},
    [MEAN_TALKERS] = {"mean_talkers", UNIT_NONE, .label = "Mean talkers"},
    [BLOCKING] = {"blocking", UNIT_SHARE, .label = "Calls blocked", .heading = "Blocked",
                  .chart = 2},
    [MEAN_VOICE] = {"mean_voice_bytes", UNIT_BYTES, .label = "Mean voice backlog",
                    .heading = "Backlog", .chart = 1},
    [VIRTUAL_TAIL] = {"virtual_delay_tail", UNIT_SHARE, .label = "Time with voice delay above t_s"},
    [PACKET_TAIL] = {"packet_delay_tail", UNIT_SHARE, .label = "Voice packets later than t_s",
                     .heading = "Late", .chart = 2},
    [LOSS] = {"loss", UNIT_SHARE, .label = "Voice loss", .heading = "Loss", .chart = 2},
    [LOSS_BOUND] = {"loss_bound", UNIT_SHARE, .label = "Voice loss, upper bound"},
    [MEAN_DATA] = {"mean_data_bytes", UNIT_BYTES, .label = "Mean data backlog",
                   .heading = "Data backlog", .chart = 1},
    [MEAN_DATA_APPROX] = {"mean_data_bytes_approx", UNIT_BYTES,
                          .label = "Mean data backlog, approximate"},
    [DATA_TAIL_BOUND] = {"data_delay_tail_bound", UNIT_SHARE,
                         .label = "Data later than t_s, upper bound", .heading = "Data late",
                         .chart = 2},
    [DATA_TAIL_APPROX] = {"data_delay_tail_approx", UNIT_SHARE,
                          .label = "Data later than t_s, approximate"},
    [STATES] = {"states", UNIT_COUNT, .label = "States"},
    {0}};

static bool read_speaker(const struct key_values *values, struct fluid_parameters *model,
                         struct error *error) {
    const struct key_value *of = values->of;
    bool two_states = false;
    bool three_states = false;
    if (!model_check_together(values, TALK_S, SILENCE_S, &two_states, error) ||
        !model_check_together(values, ALPHA1, BETA2, &three_states, error))
        return false;
    if (two_states == three_states)
        return error_fail(error, ERROR_INVALID,
                          "give either talk_s and silence_s, or alpha1_per_s to beta2_per_s");
    model->silence_count = two_states ? 1 : 2;
    model->silences[0].alpha_per_s = two_states ? 1 / of[SILENCE_S].number : of[ALPHA1].number;
    model->silences[0].beta_per_s = two_states ? 1 / of[TALK_S].number : of[BETA1].number;
    model->silences[1] = (struct fluid_silence){of[ALPHA2].number, of[BETA2].number};
    return true;
}

static bool solve(const struct key_values *values, struct model_answer *answer,
                  struct error *error) {
    const struct key_value *of = values->of;
    struct fluid_parameters model = {.trunks = key_count(&of[TRUNKS]),
                                     .talk_bps = of[TALK_BPS].number,
                                     .voice_link_bps = of[VOICE_LINK_BPS].number,
                                     .erlangs = of[ERLANGS].number,
                                     .hold_s = of[HOLD_S].number,
                                     .start_talking = of[START].number > 0,
                                     .t_s = of[T_S].number,
                                     .buffer_bytes = of[BUFFER_BYTES].number,
                                     .data_bps = of[DATA_BPS].number,
                                     .reserved_bps = of[RESERVED_BPS].number};
    struct fluid_result result;
    if (!read_speaker(values, &model, error) || !fluid_solve(&model, &result, error))
        return false;
    answer->values[LOAD] = result.load;
    answer->values[MEAN_TALKERS] = result.mean_talkers;
    answer->values[BLOCKING] = result.blocking;
    answer->values[MEAN_VOICE] = result.mean_voice_bytes;
    answer->values[VIRTUAL_TAIL] = result.virtual_delay_tail;
    answer->values[PACKET_TAIL] = result.packet_delay_tail;
    answer->values[LOSS] = result.loss;
    answer->values[LOSS_BOUND] = result.loss_bound;
    answer->values[MEAN_DATA] = result.mean_data_bytes;
    answer->values[MEAN_DATA_APPROX] = result.mean_data_bytes_approx;
    answer->values[DATA_TAIL_BOUND] = result.data_delay_tail_bound;
    answer->values[DATA_TAIL_APPROX] = result.data_delay_tail_approx;
    answer->values[STATES] = (double)result.states;
    return true;
}

const struct model_entry model_fluid = {
    .name = "fluid",
    .question = "What delay and loss do voice and data meet as calls come and go?",
    .caveat = "A fluid has no packets that collide, so tails at delays below a packet time are too "
              "low: see ndd1. The approximate figures for data are mostly too low as well.",
    .example = "rtpgauge model fluid trunks=10 erlangs=7 hold_s=180 talk_bps=64k \\\n"
               "    talk_s=0.352 silence_s=0.65 voice_link_bps=256k:448k:32k t_s=50ms",
    .keys = keys,
    .quantities = quantities,
    .charts = {{"Mean backlog", .log_y = false}, {"Blocked, late and lost", .log_y = true}},
    .solve = solve,
};
