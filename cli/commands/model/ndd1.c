#include "cli/commands/model/entry.h"

#include "models/codec.h"
#include "models/fluid/fluid.h"
#include "models/ndd1.h"

#include <math.h>

static const char *const roundings[] = {"floor", "ceil", NULL};
static const char *const weights[] = {"packets", "flows", NULL};

static const struct key keys[] = {
    {"flows", NULL, "flows in each class", KEY_COUNT, .is_list = true},
    {"period_s", NULL, "seconds between a flow's packets", KEY_SECONDS, .is_list = true},
    {"packet_bytes", NULL, "bytes in a packet", KEY_BYTES, .is_list = true},
    {"activity", "1", "share of time that a flow is on", KEY_SHARE, .is_list = true},
    {"link_bps", NULL, "the link's bit/s", KEY_RATE},
    {"t_s", NULL, "the wait in seconds whose tail is wanted", KEY_SECONDS},
    {"rounding", "floor",
     "of the number of flows that stand for several classes; floor is the safer", KEY_WORD,
     .words = roundings},
    {"weight", "packets", "what the average over patterns of active flows counts", KEY_WORD,
     .words = weights},
    {"cycle_s", KEY_OPTIONAL,
     "mean seconds of on plus off; for one class, also gives the tail with the backlog "
     "that outlasts an overload",
     KEY_SECONDS},
    {0}};

static const struct quantity quantities[] = {
    {"wait_tail", UNIT_SHARE, "Packets that wait longer than t_s", "Exact", .chart = 1},
    {"wait_tail_exp", UNIT_SHARE, "The same, exponential approximation", "Exponential", .chart = 1},
    {"wait_tail_with_backlog", UNIT_SHARE, "The same, with backlog", "With backlog", .chart = 1},
    {"load", UNIT_SHARE, "Load", "Load"},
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
    if (!model_check_classes(values, "flows", "activity", NDD1_MAX_CLASSES, error))
        return false;
    struct ndd1_parameters model = {.class_count = key_value(values, "flows")->count,
                                    .link_bps = key_number(values, "link_bps"),
                                    .t_s = key_number(values, "t_s"),
                                    .round_up = key_number(values, "rounding") > 0,
                                    .weight_by_flows = key_number(values, "weight") > 0};
    for (size_t i = 0; i < model.class_count; i++)
        model.classes[i] = (struct ndd1_class){
            (size_t)key_item(values, "flows", i), key_item(values, "period_s", i),
            key_item(values, "packet_bytes", i), key_item(values, "activity", i)};
    struct ndd1_result result;
    if (!ndd1_solve(&model, &result, error))
        return false;
    model_give(answer, "wait_tail", result.wait_tail);
    model_give(answer, "wait_tail_exp", result.wait_tail_exp);
    model_give(answer, "load", result.load);
    if (key_value(values, "cycle_s")->given) {
        double sum = result.wait_tail +
                     backlog_tail(&model, key_number(values, "cycle_s"), &answer->missing);
        model_give(answer, "wait_tail_with_backlog", sum > 1 ? 1 : sum);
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
