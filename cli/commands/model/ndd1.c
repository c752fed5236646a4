#include "cli/commands/model/entry.h"

#include "models/codec.h"
#include "models/fluid/fluid.h"
#include "models/ndd1.h"

#include <math.h>

enum {
    FLOWS,
    PERIOD_S,
    PACKET_BYTES,
    ACTIVITY,
    LINK_BPS,
    T_S,
    ROUNDING,
    WEIGHT,
    CYCLE_S
};

enum {
    WAIT_TAIL,
    WAIT_TAIL_EXP,
    WITH_BACKLOG,
    LOAD
};

static const char *const roundings[] = {"floor", "ceil", NULL};
static const char *const weights[] = {"packets", "flows", NULL};

static const struct key keys[] = {
    [FLOWS] = {"flows", NULL, "flows in each class", .kind = KEY_COUNT, .is_list = true},
    [PERIOD_S] = {"period_s", NULL, "seconds between a flow's packets", .kind = KEY_SECONDS,
                  .is_list = true},
    [PACKET_BYTES] = {"packet_bytes", NULL, "bytes in a packet", .kind = KEY_BYTES,
                      .is_list = true},
    [ACTIVITY] = {"activity", "1", "share of time that a flow is on", .kind = KEY_SHARE,
                  .is_list = true},
    [LINK_BPS] = {"link_bps", NULL, "the link's bit/s", .kind = KEY_RATE},
    [T_S] = {"t_s", NULL, "the wait in seconds whose tail is wanted", .kind = KEY_SECONDS},
    [ROUNDING] = {"rounding", "floor",
                  "of the number of flows that stand for several classes; floor is the safer",
                  .kind = KEY_WORD, .words = roundings},
    [WEIGHT] = {"weight", "packets", "what the average over patterns of active flows counts",
                .kind = KEY_WORD, .words = weights},
    [CYCLE_S] = {"cycle_s", KEY_OPTIONAL,
                 "mean seconds of on plus off; for one class, also gives the tail with the backlog "
                 "that outlasts an overload",
                 .kind = KEY_SECONDS},
    {0}};

static const struct quantity quantities[] = {
    [WAIT_TAIL] = {"wait_tail", UNIT_SHARE, .label = "Packets that wait longer than t_s",
                   .heading = "Exact", .chart = 1},
    [WAIT_TAIL_EXP] = {"wait_tail_exp", UNIT_SHARE, .label = "The same, exponential approximation",
                       .heading = "Exponential", .chart = 1},
    [WITH_BACKLOG] = {"wait_tail_with_backlog", UNIT_SHARE, .label = "The same, with backlog",
                      .heading = "With backlog", .chart = 1},
    [LOAD] = {"load", UNIT_SHARE, .label = "Load", .heading = "Load"},
    {0}};

// The share of packets that the fluid queue of the same flows delays; NAN if it cannot say.
static double backlog_tail(const struct ndd1_parameters *model, double cycle_s, struct error *why) {
    const struct ndd1_class *class = &model->classes[0];
    if (model->class_count > 1 || class->activity >= 1) {
        error_set(why, ERROR_INVALID, "cycle_s is for one class with an activity below 1");
        return NAN;
    }
    struct fluid_parameters fluid = {
        .trunks = class->flows,
        .talk_bps = BITS_PER_BYTE * class->packet_bytes / class->period_s,
        .voice_link_bps = model->link_bps,
        .silence_count = 1,
        .silences = {{1 / (cycle_s * (1 - class->activity)), 1 / (cycle_s * class->activity)}},
        .erlangs = NAN,
        .hold_s = NAN,
        .t_s = model->t_s,
        .buffer_bytes = NAN,
        .data_bps = NAN,
        .reserved_bps = NAN};
    struct fluid_result result;
    struct error error;
    if (fluid_solve(&fluid, &result, &error))
        return result.packet_delay_tail;
    if (error.kind == ERROR_UNSTABLE)
        return 1;
    *why = error;
    return NAN;
}

static bool solve(const struct key_values *values, struct model_answer *answer,
                  struct error *error) {
    const struct key_value *of = values->of;
    if (!model_check_classes(values, FLOWS, ACTIVITY, NDD1_MAX_CLASSES, error))
        return false;
    struct ndd1_parameters model = {.class_count = of[FLOWS].count,
                                    .link_bps = of[LINK_BPS].number,
                                    .t_s = of[T_S].number,
                                    .round_up = of[ROUNDING].number > 0,
                                    .weight_by_flows = of[WEIGHT].number > 0};
    for (size_t i = 0; i < model.class_count; i++)
        model.classes[i] =
            (struct ndd1_class){(size_t)of[FLOWS].list[i], key_item(&of[PERIOD_S], i),
                                key_item(&of[PACKET_BYTES], i), key_item(&of[ACTIVITY], i)};
    struct ndd1_result result;
    if (!ndd1_solve(&model, &result, error))
        return false;
    answer->values[WAIT_TAIL] = result.wait_tail;
    answer->values[WAIT_TAIL_EXP] = result.wait_tail_exp;
    answer->values[LOAD] = result.load;
    if (of[CYCLE_S].given) {
        double sum = result.wait_tail + backlog_tail(&model, of[CYCLE_S].number, &answer->missing);
        answer->values[WITH_BACKLOG] = sum > 1 ? 1 : sum;
    }
    return true;
}

const struct model_entry model_ndd1 = {
    .name = "ndd1",
    .question = "What share of periodic packets waits longer than a given time?",
    .caveat = "Exact for one class that is always on. It is too low for on/off flows that overload "
              "the link at times, and far too low for classes that differ in both period and size.",
    .example = "rtpgauge model ndd1 flows=100 period_s=20ms packet_bytes=200 link_bps=10M \\\n"
               "    t_s=0:3ms:0.25ms",
    .keys = keys,
    .quantities = quantities,
    .charts = {{"Packets that wait longer than t_s", .log_y = true}},
    .solve = solve,
};
