#include "cli/commands/model/entry.h"

#include "models/jitter.h"

enum {
    LOAD,
    SERVICE_S,
    INTERVAL_S,
    BATCH_PMF,
    STAGES,
    PHASE_START,
    PHASE_RATES,
    BUFFER_PACKETS,
    RED,
    ROUTE
};

enum {
    MEAN_ABS,
    MEAN_SQUARE,
    JITTER_S,
    LOSS,
    UTILIZATION,
    MEAN_PACKETS,
    MEAN_ABS_ERROR,
    MEAN_SQUARE_ERROR,
    STATES,
    ROUTE_TAKEN
};

static const char *const switches[] = {"0", "1", NULL};
static const char *const routes[] = {[JITTER_ROUTE_AUTO] = "auto",
                                     [JITTER_ROUTE_CHAIN] = "chain",
                                     [JITTER_ROUTE_TRANSFORM] = "transform",
                                     NULL};

static const struct key keys[] = {
    [LOAD] = {"load", NULL, "work offered over the link's rate; may pass 1", .kind = KEY_NUMBER},
    [SERVICE_S] = {"service_s", NULL, "mean seconds to send a packet", .kind = KEY_SECONDS},
    [INTERVAL_S] = {"interval_s", NULL,
                    "seconds between the two looks; for RTP, between its packets",
                    .kind = KEY_SECONDS},
    [BATCH_PMF] = {"batch_pmf", "1", "chances that a batch has 1, 2, ... packets",
                   .kind = KEY_SHARE, .is_list = true},
    [STAGES] = {"stages", "1", "Erlang stages of service; 16 come close to a constant time",
                .kind = KEY_COUNT},
    [PHASE_START] = {"phase_start", KEY_OPTIONAL,
                     "instead of stages: the chance that service starts in each phase",
                     .kind = KEY_SHARE, .is_list = true},
    [PHASE_RATES] = {"phase_rates", KEY_OPTIONAL,
                     "rates between the phases, row by row, with minus the rate of leaving on the "
                     "diagonal; in any unit, as service_s sets the mean",
                     .kind = KEY_SIGNED, .is_list = true},
    [BUFFER_PACKETS] = {"buffer_packets", "inf",
                        "packets that the buffer holds, with the one in service",
                        .kind = KEY_LIMIT},
    [RED] = {"red", "0",
             "with 1, a batch loses a packet from a third full, and two above two thirds",
             .kind = KEY_WORD, .words = switches},
    [ROUTE] = {"route", "auto", "solve the whole chain, or invert its generating function",
               .kind = KEY_WORD, .words = routes},
    {0}};

static const struct quantity quantities[] = {
    [MEAN_ABS] = {"mean_abs_D", UNIT_NONE, .label = "Mean change E|D|, in packets",
                  .heading = "E|D|"},
    [MEAN_SQUARE] = {"mean_D2", UNIT_NONE, .label = "Mean square change E[D^2]",
                     .heading = "E[D^2]"},
    [JITTER_S] = {"jitter_s", UNIT_SECONDS, .label = "Mean RTP jitter", .heading = "Jitter",
                  .chart = 1},
    [LOSS] = {"loss", UNIT_SHARE, .label = "Loss", .heading = "Loss", .chart = 2},
    [UTILIZATION] = {"utilization", UNIT_SHARE, .label = "Utilization", .heading = "Utilization"},
    [MEAN_PACKETS] = {"mean_packets", UNIT_NONE, .label = "Mean packets present",
                      .heading = "Packets present"},
    [MEAN_ABS_ERROR] = {"mean_abs_D_error", UNIT_NONE, .label = "Numerical error of E|D|"},
    [MEAN_SQUARE_ERROR] = {"mean_D2_error", UNIT_NONE, .label = "Numerical error of E[D^2]"},
    [STATES] = {"states", UNIT_COUNT, .label = "States"},
    [ROUTE_TAKEN] = {"route", UNIT_NONE, .label = "Route", .words = routes},
    {0}};

static bool read_service(const struct key_values *values, struct jitter_service *service,
                         struct error *error) {
    const struct key_value *of = values->of;
    bool by_phase = false;
    if (!model_check_together(values, PHASE_START, PHASE_RATES, &by_phase, error))
        return false;
    size_t phases = by_phase ? of[PHASE_START].count : key_count(&of[STAGES]);
    *service = (struct jitter_service){phases, of[PHASE_START].list, of[PHASE_RATES].list};
    if (by_phase && of[STAGES].given)
        return error_fail(error, ERROR_INVALID,
                          "give either stages, or phase_start and phase_rates");
    return !by_phase || of[PHASE_RATES].count == phases * phases ||
           error_fail(error, ERROR_INVALID, "%zu phases need %zu values in phase_rates, not %zu",
                      phases, phases * phases, of[PHASE_RATES].count);
}

static bool solve(const struct key_values *values, struct model_answer *answer,
                  struct error *error) {
    const struct key_value *of = values->of;
    struct jitter_model model = {.batch_pmf = of[BATCH_PMF].list,
                                 .largest_batch = of[BATCH_PMF].count,
                                 .service_s = of[SERVICE_S].number,
                                 .buffer_packets = key_count(&of[BUFFER_PACKETS]),
                                 .red = of[RED].number > 0,
                                 .load = of[LOAD].number,
                                 .interval_s = of[INTERVAL_S].number,
                                 .route = (enum jitter_route)key_count(&of[ROUTE])};
    struct jitter_result result;
    if (!read_service(values, &model.service, error) || !jitter_solve(&model, &result, error))
        return false;
    answer->values[MEAN_ABS] = result.mean_abs_change;
    answer->values[MEAN_SQUARE] = result.mean_square_change;
    answer->values[JITTER_S] = result.mean_abs_change * model.service_s;
    answer->values[LOSS] = result.loss;
    answer->values[UTILIZATION] = result.utilization;
    answer->values[MEAN_PACKETS] = result.mean_packets;
    answer->values[MEAN_ABS_ERROR] = result.mean_abs_change_error;
    answer->values[MEAN_SQUARE_ERROR] = result.mean_square_change_error;
    answer->values[STATES] = (double)result.states;
    answer->values[ROUTE_TAKEN] = result.route;
    return true;
}

const struct model_entry model_jitter = {
    .name = "jitter",
    .question = "How much does a queue change between two looks at it?",
    .caveat = "D counts packets whose service times are random. A link that sends packets of one "
              "size varies less: two stages overstate it by about a quarter at high load.",
    .example = "rtpgauge model jitter load=0.1:0.95:0.05 stages=2 buffer_packets=40 \\\n"
               "    service_s=6ms interval_s=20ms",
    .keys = keys,
    .quantities = quantities,
    .charts = {{"Jitter", .log_y = false}, {"Loss", .log_y = true}},
    .solve = solve,
};
