#include "tables/row.h"

#include <float.h>

struct curves {
    double bytes[TABLE_WAIT_POINTS];
    double tail[TABLE_WAIT_POINTS];
    struct workload_jitter jitter[TABLE_GAP_POINTS];
    double utilization, loss_low_share, loss_share;
};

static struct workload_model data_of(const struct table *recipe, double load) {
    return (struct workload_model){recipe->mix, recipe->mean_batch_packets, recipe->buffer_bytes,
                                   load};
}

static struct talkers_model voice_of(const struct table *recipe, double load) {
    return (struct talkers_model){recipe->talker, recipe->mix.bytes[0], recipe->link_bps,
                                  recipe->buffer_bytes, load};
}

static struct on_off_model on_off_of(const struct table *recipe, double load) {
    return (struct on_off_model){data_of(recipe, load), recipe->on_off};
}

bool table_check_recipe(const struct table *recipe, struct error *error) {
    struct on_off_model data = on_off_of(recipe, 0);
    struct talkers_model voice = voice_of(recipe, 0);
    return workload_check(&data.link, error) &&
           (recipe->solver != TABLE_SOLVER_MMDP || talkers_check(&voice, error)) &&
           (recipe->solver != TABLE_SOLVER_QBD_PHASES || on_off_check(&data, error));
}

static bool solve_data(const struct table *recipe, double load, struct curves *curves,
                       struct error *error) {
    struct workload_model model = data_of(recipe, load);
    struct workload_summary summary;
    if (!workload_tail(&model, TABLE_WAIT_POINTS, curves->bytes, curves->tail, &summary, error))
        return false;
    curves->utilization = summary.utilization;
    curves->loss_low_share = curves->loss_share = summary.loss_share;
    for (size_t i = 0; i < TABLE_GAP_POINTS; i++)
        if (!workload_jitter(&model, table_gap_point_bytes(i), &curves->jitter[i], error))
            return false;
    return true;
}

static bool solve_voice(const struct table *recipe, double load, struct curves *curves,
                        struct error *error) {
    struct talkers_model model = voice_of(recipe, load);
    struct talkers_solution solution;
    if (!talkers_solve(&model, TABLE_WAIT_POINTS, curves->bytes, curves->tail, &solution, error))
        return false;
    curves->utilization = solution.utilization;
    curves->loss_low_share = solution.loss_low_share;
    curves->loss_share = solution.loss_share;
    for (size_t i = 0; i < TABLE_GAP_POINTS; i++)
        curves->jitter[i] = talkers_jitter(&model, &solution, table_gap_point_bytes(i));
    return true;
}

static bool solve_on_off(const struct table *recipe, double load, struct curves *curves,
                         struct error *error) {
    struct on_off_model model = on_off_of(recipe, load);
    struct workload_summary summary;
    if (!on_off_tail(&model, TABLE_WAIT_POINTS, curves->bytes, curves->tail, &summary, error))
        return false;
    curves->utilization = summary.utilization;
    curves->loss_low_share = curves->loss_share = summary.loss_share;
    return on_off_jitter(&model, table_gap_point_bytes(0), TABLE_GAP_POINTS, curves->jitter, error);
}

static bool (*const SOLVERS[TABLE_SOLVER_COUNT])(const struct table *, double, struct curves *,
                                                 struct error *) = {
    [TABLE_SOLVER_QBD] = solve_data,
    [TABLE_SOLVER_MMDP] = solve_voice,
    [TABLE_SOLVER_QBD_PHASES] = solve_on_off};

static float to_float(double value) {
    return value < FLT_MIN ? 0 : (float)value;
}

bool table_solve_row(const struct table *recipe, double load, struct table_row *row,
                     struct error *error) {
    struct curves curves;
    for (size_t i = 0; i < TABLE_WAIT_POINTS; i++)
        curves.bytes[i] = table_wait_point_bytes(i);
    if (!SOLVERS[recipe->solver](recipe, load, &curves, error))
        return false;
    *row = (struct table_row){.load = (float)load,
                              .utilization = to_float(curves.utilization),
                              .loss_share = to_float(curves.loss_share),
                              .loss_low_share = to_float(curves.loss_low_share)};
    for (size_t i = 0; i < TABLE_WAIT_POINTS; i++)
        row->wait_tail[i] = to_float(curves.tail[i]);
    for (size_t i = 0; i < TABLE_GAP_POINTS; i++) {
        row->jitter_mean_bytes[i] = to_float(curves.jitter[i].mean_bytes);
        row->jitter_rms_bytes[i] = to_float(curves.jitter[i].rms_bytes);
    }
    return true;
}
