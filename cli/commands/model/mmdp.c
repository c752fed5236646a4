#include "cli/commands/model/entry.h"

#include "models/codec.h"
#include "models/mmdp.h"

#include <math.h>

enum {
    SOURCES,
    ON_S,
    OFF_S,
    ON_BPS,
    OFF_BPS,
    STATES,
    STATE_BPS,
    JUMP_PER_S,
    PACKET_BYTES,
    LINK_BPS,
    BUFFER_PACKETS,
    BUFFER_S,
    VARIANT
};

// The losses come first, in the order of enum mmdp_variant, and so do their words.
enum {
    FLUID = MMDP_UU + 1,
    LOSSES,
    LOSS_ERROR = LOSSES,
    LOAD,
    PLACES
};

static const double ROUNDING = 1e-9;
static const double LARGEST_BUFFER = 1e12;

static const char *const variants[] = {"LL", "UL", "LU", "UU3", "UU", "fluid", "all", NULL};

static const struct key keys[] = {
    [SOURCES] = {"sources", NULL, "sources in each class", .kind = KEY_COUNT, .is_list = true},
    [ON_S] = {"on_s", KEY_OPTIONAL, "mean length of a talkspurt, in seconds", .kind = KEY_SECONDS,
              .is_list = true},
    [OFF_S] = {"off_s", KEY_OPTIONAL, "mean length of a silence, in seconds", .kind = KEY_SECONDS,
               .is_list = true},
    [ON_BPS] = {"on_bps", KEY_OPTIONAL, "bit/s of one source in a talkspurt", .kind = KEY_RATE,
                .is_list = true},
    [OFF_BPS] = {"off_bps", "0", "bit/s of its silence descriptors", .kind = KEY_RATE,
                 .is_list = true},
    [STATES] = {"states", KEY_OPTIONAL, "states of each class, if their numbers differ",
                .kind = KEY_COUNT, .is_list = true},
    [STATE_BPS] = {"state_bps", KEY_OPTIONAL,
                   "instead of on and off: bit/s in each state, class after class",
                   .kind = KEY_RATE, .is_list = true},
    [JUMP_PER_S] = {"jump_per_s", KEY_OPTIONAL,
                    "jumps a second from each state to each, row by row and class after class; the "
                    "diagonal is ignored",
                    .kind = KEY_SIGNED, .is_list = true},
    [PACKET_BYTES] = {"packet_bytes", NULL, "bytes in every packet", .kind = KEY_BYTES},
    [LINK_BPS] = {"link_bps", NULL, "the link's bit/s", .kind = KEY_RATE},
    [BUFFER_PACKETS] = {"buffer_packets", KEY_OPTIONAL,
                        "packets that the buffer holds, with the one in service",
                        .kind = KEY_COUNT},
    [BUFFER_S] = {"buffer_s", KEY_OPTIONAL, "or the seconds that a full buffer takes to drain",
                  .kind = KEY_SECONDS},
    [VARIANT] = {"variant", "all", "which loss to compute", .kind = KEY_WORD, .words = variants},
    {0}};

static const struct quantity quantities[] = {
    [MMDP_LL] = {"loss_LL", UNIT_SHARE, .label = "Loss, lower bound (LL)", .heading = "Lower (LL)",
                 .chart = 1},
    [MMDP_UL] = {"loss_UL", UNIT_SHARE, .label = "Loss, UL"},
    [MMDP_LU] = {"loss_LU", UNIT_SHARE, .label = "Loss, LU"},
    [MMDP_UU3] = {"loss_UU3", UNIT_SHARE, .label = "Loss, tighter upper bound (UU3)",
                  .heading = "Upper (UU3)", .chart = 1},
    [MMDP_UU] = {"loss_UU", UNIT_SHARE, .label = "Loss, upper bound (UU)", .heading = "Upper (UU)",
                 .chart = 1},
    [FLUID] = {"loss_fluid", UNIT_SHARE, .label = "Loss, best estimate (fluid)", .heading = "Fluid",
               .chart = 1},
    [LOSS_ERROR] = {"loss_error", UNIT_SHARE, .label = "Largest numerical error"},
    [LOAD] = {"load", UNIT_SHARE, .label = "Load", .heading = "Load"},
    [PLACES] = {"places", UNIT_COUNT, .label = "Packets in a full buffer"},
    {0}};

static size_t states_of(const struct key_value *of, size_t class_index) {
    return of[STATES].given ? (size_t)key_item(&of[STATES], class_index)
                            : of[JUMP_PER_S].count / of[STATE_BPS].count;
}

static bool read_states(const struct key_value *of, double packet_bits, struct mmdp_model *model,
                        struct error *error) {
    size_t rates = 0;
    size_t jumps = 0;
    for (size_t i = 0; i < model->class_count; i++) {
        size_t n = model->classes[i].states = states_of(of, i);
        if (n > MMDP_MAX_STATES)
            return error_fail(error, ERROR_TOO_LARGE, "the limit is %d states", MMDP_MAX_STATES);
        if (n == rates && n == of[STATE_BPS].count) // all classes share the lists
            rates = jumps = 0;
        bool is_listed = rates + n <= of[STATE_BPS].count && jumps + n * n <= of[JUMP_PER_S].count;
        for (size_t from = 0; is_listed && from < n; from++) {
            model->classes[i].packets_per_s[from] = of[STATE_BPS].list[rates + from] / packet_bits;
            for (size_t to = 0; to < n; to++)
                model->classes[i].jump_per_s[from][to] = of[JUMP_PER_S].list[jumps + from * n + to];
        }
        rates += n;
        jumps += n * n;
    }
    return (rates == of[STATE_BPS].count && jumps == of[JUMP_PER_S].count) ||
           error_fail(error, ERROR_INVALID,
                      "a class of n states needs n values in state_bps and n x n in jump_per_s; "
                      "there are %zu and %zu",
                      of[STATE_BPS].count, of[JUMP_PER_S].count);
}

static bool read_model(const struct key_values *values, struct mmdp_model *model,
                       struct error *error) {
    const struct key_value *of = values->of;
    bool on_off = false;
    bool by_state = false;
    if (!model_check_classes(values, SOURCES, STATES, MMDP_MAX_CLASSES, error) ||
        !model_check_together(values, ON_S, OFF_BPS, &on_off, error) ||
        !model_check_together(values, STATE_BPS, JUMP_PER_S, &by_state, error))
        return false;
    if (on_off == by_state)
        return error_fail(error, ERROR_INVALID,
                          "give either on_s, off_s and on_bps, or state_bps and jump_per_s");
    if (of[BUFFER_PACKETS].given == of[BUFFER_S].given)
        return error_fail(error, ERROR_INVALID, "give either buffer_packets or buffer_s");
    double packet_bits = BITS_PER_BYTE * of[PACKET_BYTES].number;
    if (packet_bits == 0)
        return error_fail(error, ERROR_INVALID, "packet_bytes must be above 0");
    model->link_packets_per_s = of[LINK_BPS].number / packet_bits;
    model->buffer_packets =
        of[BUFFER_S].given
            ? (size_t)fmin(of[BUFFER_S].number * model->link_packets_per_s + ROUNDING,
                           LARGEST_BUFFER)
            : key_count(&of[BUFFER_PACKETS]);
    model->class_count = of[SOURCES].count;
    for (size_t i = 0; i < model->class_count; i++)
        model->classes[i] = mmdp_talkers(
            (size_t)of[SOURCES].list[i], key_item(&of[ON_S], i), key_item(&of[OFF_S], i),
            key_item(&of[ON_BPS], i) / packet_bits, key_item(&of[OFF_BPS], i) / packet_bits);
    return on_off || read_states(of, packet_bits, model, error);
}

// The bounds and the fluid queue have different limits, so either may be missing.
static bool solve(const struct key_values *values, struct model_answer *answer,
                  struct error *error) {
    struct mmdp_model model = {0};
    if (!read_model(values, &model, error) || !mmdp_load(&model, &answer->values[LOAD], error))
        return false;
    answer->values[PLACES] = (double)model.buffer_packets;
    size_t wanted = key_count(&values->of[VARIANT]);
    for (size_t i = 0; i < LOSSES; i++) {
        struct mmdp_loss loss;
        if (wanted != i && wanted != LOSSES)
            continue;
        if (i == FLUID ? mmdp_fluid_loss(&model, &loss, error)
                       : mmdp_loss(&model, (enum mmdp_variant)i, &loss, error)) {
            answer->values[i] = loss.share;
            answer->values[LOSS_ERROR] = fmax(answer->values[LOSS_ERROR], loss.error);
        } else {
            answer->missing = *error;
        }
    }
    return !isnan(answer->values[LOSS_ERROR]);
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
