#include "cli/commands/model/entry.h"

#include "models/jitter.h"

static const char *const switches[] = {"0", "1", NULL};
static const char *const routes[] = {[JITTER_ROUTE_AUTO] = "auto",
                                     [JITTER_ROUTE_CHAIN] = "chain",
                                     [JITTER_ROUTE_TRANSFORM] = "transform",
                                     NULL};

static const struct key keys[] = {
    {"load", NULL, "work offered over the link's rate; may pass 1", KEY_NUMBER},
    {"service_s", NULL, "mean seconds to send a packet", KEY_SECONDS},
    {"interval_s", NULL, "seconds between the two looks; for RTP, between its packets",
     KEY_SECONDS},
    {"batch_pmf", "1", "chances that a batch has 1, 2, ... packets", KEY_SHARE, .is_list = true},
    {"stages", "1", "Erlang stages of service; 16 come close to a constant time", KEY_COUNT},
    {"phase_start", KEY_OPTIONAL, "instead of stages: the chance that service starts in each phase",
     KEY_SHARE, .is_list = true},
    {"phase_rates", KEY_OPTIONAL,
     "rates between the phases, row by row, with minus the rate of leaving on the "
     "diagonal; in any unit, as service_s sets the mean",
     KEY_SIGNED, .is_list = true},
    {"buffer_packets", "inf", "packets that the buffer holds, with the one in service", KEY_LIMIT},
    {"red", "0", "with 1, a batch loses a packet from a third full, and two above two thirds",
     KEY_WORD, .words = switches},
    {"route", "auto", "solve the whole chain, or invert its generating function", KEY_WORD,
     .words = routes},
    {0}};

static const struct quantity quantities[] = {
    {"mean_abs_D", UNIT_NONE, "Mean change E|D|, in packets", "E|D|"},
    {"mean_D2", UNIT_NONE, "Mean square change E[D^2]", "E[D^2]"},
    {"jitter_s", UNIT_SECONDS, "Mean RTP jitter", "Jitter", .chart = 1},
    {"loss", UNIT_SHARE, "Loss", "Loss", .chart = 2},
    {"utilization", UNIT_SHARE, "Utilization", "Utilization"},
    {"mean_packets", UNIT_NONE, "Mean packets present", "Packets present"},
    {"mean_abs_D_error", UNIT_NONE, "Numerical error of E|D|"},
    {"mean_D2_error", UNIT_NONE, "Numerical error of E[D^2]"},
    {"states", UNIT_COUNT, "States"},
    {"route", UNIT_NONE, "Route", .words = routes},
    {0}};

static bool read_service(const struct key_values *values, struct jitter_service *service,
                         struct error *error) {
    const struct key_value *start = key_value(values, "phase_start");
    const struct key_value *rates = key_value(values, "phase_rates");
    bool by_phase = false;
    if (!model_check_together(values, "phase_start", "phase_rates", &by_phase, error))
        return false;
    size_t phases = by_phase ? start->count : key_count(values, "stages");
    *service = (struct jitter_service){phases, start->list, rates->list};
    if (by_phase && key_value(values, "stages")->given)
        return error_fail(error, ERROR_INVALID,
                          "give either stages, or phase_start and phase_rates");
    return !by_phase || rates->count == phases * phases ||
           error_fail(error, ERROR_INVALID, "%zu phases need %zu values in phase_rates, not %zu",
                      phases, phases * phases, rates->count);
}

static bool solve(const struct key_values *values, struct model_answer *answer,
                  struct error *error) {
    struct jitter_model model = {.batch_pmf = key_value(values, "batch_pmf")->list,
                                 .largest_batch = key_value(values, "batch_pmf")->count,
                                 .service_s = key_number(values, "service_s"),
                                 .buffer_packets = key_count(values, "buffer_packets"),
                                 .red = key_number(values, "red") > 0,
                                 .load = key_number(values, "load"),
                                 .interval_s = key_number(values, "interval_s"),
                                 .route = (enum jitter_route)key_count(values, "route")};
    struct jitter_result result;
    if (!read_service(values, &model.service, error) || !jitter_solve(&model, &result, error))
        return false;
    model_give(answer, "mean_abs_D", result.mean_abs_change);
    model_give(answer, "mean_D2", result.mean_square_change);
    model_give(answer, "jitter_s", result.mean_abs_change * model.service_s);
    model_give(answer, "loss", result.loss);
    model_give(answer, "utilization", result.utilization);
    model_give(answer, "mean_packets", result.mean_packets);
    model_give(answer, "mean_abs_D_error", result.mean_abs_change_error);
    model_give(answer, "mean_D2_error", result.mean_square_change_error);
    model_give(answer, "states", (double)result.states);
    model_give(answer, "route", result.route);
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
