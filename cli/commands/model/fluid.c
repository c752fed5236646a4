#include "cli/commands/model/entry.h"

#include "models/fluid/fluid.h"

static const char *const starts[] = {"stationary", "talk", NULL};

static const struct key keys[] = {
    {"trunks", NULL, "the most calls at once", KEY_COUNT},
    {"talk_bps", NULL, "bit/s of one call in a talkspurt", KEY_RATE},
    {"voice_link_bps", NULL, "bit/s that voice may use", KEY_RATE},
    {"talk_s", KEY_OPTIONAL, "mean length of a talkspurt, in seconds", KEY_SECONDS},
    {"silence_s", KEY_OPTIONAL, "mean length of a silence, in seconds", KEY_SECONDS},
    {"alpha1_per_s", KEY_OPTIONAL,
     "instead, for three states: the rate from short silence to talk, per second", KEY_NUMBER},
    {"beta1_per_s", KEY_OPTIONAL, "from talk to short silence, per second", KEY_NUMBER},
    {"alpha2_per_s", KEY_OPTIONAL, "from long silence to talk, per second", KEY_NUMBER},
    {"beta2_per_s", KEY_OPTIONAL, "from talk to long silence, per second", KEY_NUMBER},
    {"erlangs", KEY_OPTIONAL,
     "traffic offered, in erlangs; without it every trunk is always in use", KEY_NUMBER},
    {"hold_s", KEY_OPTIONAL, "mean length of a call, in seconds", KEY_SECONDS},
    {"start", "stationary", "a call opens in any state, by its share of time, or talking", KEY_WORD,
     .words = starts},
    {"t_s", KEY_OPTIONAL, "the delay in seconds whose tails are wanted", KEY_SECONDS},
    {"buffer_bytes", KEY_OPTIONAL, "bytes in the voice buffer, for the losses", KEY_BYTES},
    {"data_bps", KEY_OPTIONAL, "steady bit/s of data, which yields to voice", KEY_RATE},
    {"reserved_bps", KEY_OPTIONAL, "further bit/s of the link, for data alone", KEY_RATE},
    {0}};

static const struct quantity quantities[] = {
    {"load", UNIT_SHARE, "Voice load", "Load"},
    {"mean_talkers", UNIT_NONE, "Mean talkers"},
    {"blocking", UNIT_SHARE, "Calls blocked", "Blocked", .chart = 2},
    {"mean_voice_bytes", UNIT_BYTES, "Mean voice backlog", "Backlog", .chart = 1},
    {"virtual_delay_tail", UNIT_SHARE, "Time with voice delay above t_s"},
    {"packet_delay_tail", UNIT_SHARE, "Voice packets later than t_s", "Late", .chart = 2},
    {"loss", UNIT_SHARE, "Voice loss", "Loss", .chart = 2},
    {"loss_bound", UNIT_SHARE, "Voice loss, upper bound"},
    {"mean_data_bytes", UNIT_BYTES, "Mean data backlog", "Data backlog", .chart = 1},
    {"mean_data_bytes_approx", UNIT_BYTES, "Mean data backlog, approximate"},
    {"data_delay_tail_bound", UNIT_SHARE, "Data later than t_s, upper bound", "Data late",
     .chart = 2},
    {"data_delay_tail_approx", UNIT_SHARE, "Data later than t_s, approximate"},
    {"states", UNIT_COUNT, "States"},
    {0}};

static bool read_speaker(const struct key_values *values, struct fluid_parameters *model,
                         struct error *error) {
    bool two_states = false;
    bool three_states = false;
    if (!model_check_together(values, "talk_s", "silence_s", &two_states, error) ||
        !model_check_together(values, "alpha1_per_s", "beta2_per_s", &three_states, error))
        return false;
    if (two_states == three_states)
        return error_fail(error, ERROR_INVALID,
                          "give either talk_s and silence_s, or alpha1_per_s to beta2_per_s");
    model->silence_count = two_states ? 1 : 2;
    model->silences[0] = two_states ? (struct fluid_silence){1 / key_number(values, "silence_s"),
                                                             1 / key_number(values, "talk_s")}
                                    : (struct fluid_silence){key_number(values, "alpha1_per_s"),
                                                             key_number(values, "beta1_per_s")};
    model->silences[1] = (struct fluid_silence){key_number(values, "alpha2_per_s"),
                                                key_number(values, "beta2_per_s")};
    return true;
}

static bool solve(const struct key_values *values, struct model_answer *answer,
                  struct error *error) {
    struct fluid_parameters model = {.trunks = key_count(values, "trunks"),
                                     .talk_bps = key_number(values, "talk_bps"),
                                     .voice_link_bps = key_number(values, "voice_link_bps"),
                                     .erlangs = key_number(values, "erlangs"),
                                     .hold_s = key_number(values, "hold_s"),
                                     .start_talking = key_number(values, "start") > 0,
                                     .t_s = key_number(values, "t_s"),
                                     .buffer_bytes = key_number(values, "buffer_bytes"),
                                     .data_bps = key_number(values, "data_bps"),
                                     .reserved_bps = key_number(values, "reserved_bps")};
    struct fluid_result result;
    if (!read_speaker(values, &model, error) || !fluid_solve(&model, &result, error))
        return false;
    model_give(answer, "load", result.load);
    model_give(answer, "mean_talkers", result.mean_talkers);
    model_give(answer, "blocking", result.blocking);
    model_give(answer, "mean_voice_bytes", result.mean_voice_bytes);
    model_give(answer, "virtual_delay_tail", result.virtual_delay_tail);
    model_give(answer, "packet_delay_tail", result.packet_delay_tail);
    model_give(answer, "loss", result.loss);
    model_give(answer, "loss_bound", result.loss_bound);
    model_give(answer, "mean_data_bytes", result.mean_data_bytes);
    model_give(answer, "mean_data_bytes_approx", result.mean_data_bytes_approx);
    model_give(answer, "data_delay_tail_bound", result.data_delay_tail_bound);
    model_give(answer, "data_delay_tail_approx", result.data_delay_tail_approx);
    model_give(answer, "states", (double)result.states);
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
