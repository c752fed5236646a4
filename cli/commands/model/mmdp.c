#include "cli/commands/model/entry.h"

#include "models/codec.h"
#include "models/mmdp.h"

#include <math.h>

static const double ROUNDING = 1e-9;
static const double LARGEST_BUFFER = 1e12;

// The losses come first among the quantities, in the order of enum mmdp_variant and of these words.
enum {
    FLUID = MMDP_UU + 1,
    LOSSES
};
static const char *const variants[] = {"LL", "UL", "LU", "UU3", "UU", "fluid", "all", NULL};

static const struct key keys[] = {
    {"sources", NULL, "sources in each class", KEY_COUNT, .is_list = true},
    {"on_s", KEY_OPTIONAL, "mean length of a talkspurt, in seconds", KEY_SECONDS, .is_list = true},
    {"off_s", KEY_OPTIONAL, "mean length of a silence, in seconds", KEY_SECONDS, .is_list = true},
    {"on_bps", KEY_OPTIONAL, "bit/s of one source in a talkspurt", KEY_RATE, .is_list = true},
    {"off_bps", "0", "bit/s of its silence descriptors", KEY_RATE, .is_list = true},
    {"states", KEY_OPTIONAL, "states of each class, if their numbers differ", KEY_COUNT,
     .is_list = true},
    {"state_bps", KEY_OPTIONAL, "instead of on and off: bit/s in each state, class after class",
     KEY_RATE, .is_list = true},
    {"jump_per_s", KEY_OPTIONAL,
     "jumps a second from each state to each, row by row and class after class; the "
     "diagonal is ignored",
     KEY_SIGNED, .is_list = true},
    {"packet_bytes", NULL, "bytes in every packet", KEY_BYTES},
    {"link_bps", NULL, "the link's bit/s", KEY_RATE},
    {"buffer_packets", KEY_OPTIONAL, "packets that the buffer holds, with the one in service",
     KEY_COUNT},
    {"buffer_s", KEY_OPTIONAL, "or the seconds that a full buffer takes to drain", KEY_SECONDS},
    {"variant", "all", "which loss to compute", KEY_WORD, .words = variants},
    {0}};

static const struct quantity quantities[] = {
    {"loss_LL", UNIT_SHARE, "Loss, lower bound (LL)", "Lower (LL)", .chart = 1},
    {"loss_UL", UNIT_SHARE, "Loss, UL"},
    {"loss_LU", UNIT_SHARE, "Loss, LU"},
    {"loss_UU3", UNIT_SHARE, "Loss, tighter upper bound (UU3)", "Upper (UU3)", .chart = 1},
    {"loss_UU", UNIT_SHARE, "Loss, upper bound (UU)", "Upper (UU)", .chart = 1},
    {"loss_fluid", UNIT_SHARE, "Loss, best estimate (fluid)", "Fluid", .chart = 1},
    {"loss_error", UNIT_SHARE, "Largest numerical error"},
    {"load", UNIT_SHARE, "Load", "Load"},
    {"places", UNIT_COUNT, "Packets in a full buffer"},
    {0}};

static bool read_states(const struct key_values *values, double packet_bits,
                        struct mmdp_model *model, struct error *error) {
    const struct key_value *state_bps = key_value(values, "state_bps");
    const struct key_value *jump_per_s = key_value(values, "jump_per_s");
    bool has_own_states = key_value(values, "states")->given;
    size_t common_states = jump_per_s->count / state_bps->count;
    size_t rates = 0;
    size_t jumps = 0;
    for (size_t i = 0; i < model->class_count; i++) {
        size_t n = model->classes[i].states =
            has_own_states ? (size_t)key_item(values, "states", i) : common_states;
        if (n > MMDP_MAX_STATES)
            return error_fail(error, ERROR_TOO_LARGE, "the limit is %d states", MMDP_MAX_STATES);
        if (n == rates && n == state_bps->count) // all classes share the lists
            rates = jumps = 0;
        bool is_listed = rates + n <= state_bps->count && jumps + n * n <= jump_per_s->count;
        for (size_t from = 0; is_listed && from < n; from++) {
            model->classes[i].packets_per_s[from] = state_bps->list[rates + from] / packet_bits;
            for (size_t to = 0; to < n; to++)
                model->classes[i].jump_per_s[from][to] = jump_per_s->list[jumps + from * n + to];
        }
        rates += n;
        jumps += n * n;
    }
    return (rates == state_bps->count && jumps == jump_per_s->count) ||
           error_fail(error, ERROR_INVALID,
                      "a class of n states needs n values in state_bps and n x n in jump_per_s; "
                      "there are %zu and %zu",
                      state_bps->count, jump_per_s->count);
}

static bool read_model(const struct key_values *values, struct mmdp_model *model,
                       struct error *error) {
    bool on_off = false;
    bool by_state = false;
    if (!model_check_classes(values, "sources", "states", MMDP_MAX_CLASSES, error) ||
        !model_check_together(values, "on_s", "off_bps", &on_off, error) ||
        !model_check_together(values, "state_bps", "jump_per_s", &by_state, error))
        return false;
    if (on_off == by_state)
        return error_fail(error, ERROR_INVALID,
                          "give either on_s, off_s and on_bps, or state_bps and jump_per_s");
    if (key_value(values, "buffer_packets")->given == key_value(values, "buffer_s")->given)
        return error_fail(error, ERROR_INVALID, "give either buffer_packets or buffer_s");
    double packet_bits = BITS_PER_BYTE * key_number(values, "packet_bytes");
    if (packet_bits == 0)
        return error_fail(error, ERROR_INVALID, "packet_bytes must be above 0");
    model->link_packets_per_s = key_number(values, "link_bps") / packet_bits;
    model->buffer_packets =
        key_value(values, "buffer_s")->given
            ? (size_t)fmin(key_number(values, "buffer_s") * model->link_packets_per_s + ROUNDING,
                           LARGEST_BUFFER)
            : key_count(values, "buffer_packets");
    model->class_count = key_value(values, "sources")->count;
    for (size_t i = 0; i < model->class_count; i++)
        model->classes[i] =
            mmdp_talkers((size_t)key_item(values, "sources", i), key_item(values, "on_s", i),
                         key_item(values, "off_s", i), key_item(values, "on_bps", i) / packet_bits,
                         key_item(values, "off_bps", i) / packet_bits);
    return on_off || read_states(values, packet_bits, model, error);
}

// The bounds and the fluid queue have different limits, so either may be missing.
static bool solve(const struct key_values *values, struct model_answer *answer,
                  struct error *error) {
    struct mmdp_model model = {0};
    double load, loss_error = NAN;
    if (!read_model(values, &model, error) || !mmdp_load(&model, &load, error))
        return false;
    model_give(answer, "load", load);
    model_give(answer, "places", (double)model.buffer_packets);
    size_t wanted = key_count(values, "variant");
    for (size_t i = 0; i < LOSSES; i++) {
        struct mmdp_loss loss;
        if (wanted != i && wanted != LOSSES)
            continue;
        if (i == FLUID ? mmdp_fluid_loss(&model, &loss, error)
                       : mmdp_loss(&model, (enum mmdp_variant)i, &loss, error)) {
            answer->values[i] = loss.share;
            loss_error = fmax(loss_error, loss.error);
        } else {
            answer->missing = *error;
        }
    }
    model_give(answer, "loss_error", loss_error);
    return !isnan(loss_error);
}

const struct model_entry model_mmdp = {
    .name = "mmdp",
    .question = "What share of packets is lost when talkers share a small buffer?",
    .caveat =
        "The bounds hold for sources whose packets are evenly spaced in one stream. "
        "Independent calls also collide, and can lose far more than the upper bound: see ndd1.",
    .example = "rtpgauge model mmdp sources=30:44:2 on_s=0.5 off_s=0.5 on_bps=17600 \\\n"
               "    off_bps=2200 packet_bytes=44 link_bps=512k buffer_packets=14",
    .keys = keys,
    .quantities = quantities,
    .charts = {{"Loss", .log_y = true}},
    .solve = solve,
};
