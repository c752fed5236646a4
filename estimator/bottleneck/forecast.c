#include "estimator/bottleneck/forecast.h"

#include "estimator/bottleneck/calls_loss.h"
#include "tables/lookup.h"

// A hundredth of the default limit, and not worth the solver's time.
static const double NEGLIGIBLE_LOSS_SHARE = 1e-4;

static struct forecast row_forecast(const struct table_row *row, double link_bps) {
    return (struct forecast){row->utilization, 0, row->loss_share,
                             8 * table_wait_quantile_bytes(row, QUEUEING_PERCENTILE_SHARE) /
                                 link_bps};
}

static struct forecast table_forecast(const struct table *table, double utilization,
                                      double link_bps) {
    size_t row = 1;
    while (row + 1 < table->row_count && table->rows[row].utilization < utilization)
        row++;
    struct forecast low = row_forecast(&table->rows[row - 1], link_bps);
    struct forecast high = row_forecast(&table->rows[row], link_bps);
    double part = fmin(1, (utilization - low.utilization) / (high.utilization - low.utilization));
    return (struct forecast){utilization, 0,
                             low.loss_share + part * (high.loss_share - low.loss_share),
                             low.queueing_s + part * (high.queueing_s - low.queueing_s)};
}

// The wait behind periodic flows that fill this share of the link: the exponential form of the
// n*D/D/1 tail, exp(-2 x (x / n + 1 - load)), solved for x in packet times.
double forecast_collision_s(double load, double link_bps, double call_bps) {
    double flows = fmin(load, 1) * link_bps / call_bps;
    double spare = flows * fmax(0, 1 - load);
    double packets =
        (sqrt(spare * spare - 2 * flows * log(1 - QUEUEING_PERCENTILE_SHARE)) - spare) / 2;
    return fmin(packets, flows) * USUAL_PACKET_INTERVAL_S * call_bps / link_bps;
}

struct forecast forecast_shared_queue(const struct path_condition *condition, double utilization,
                                      double added_bps, double call_bps) {
    const struct table *table = condition->table;
    // One call is a small risk, and is measured before long. A count is acted on as it stands.
    double link_bps = added_bps > call_bps ? condition->safe_link_bps : condition->least_link_bps;
    double added = added_bps / link_bps;
    struct forecast forecast = {utilization + added, 0, fmax(condition->loss_share, 0),
                                fmax(condition->queueing_p99_s, 0)};
    if (isnan(added))
        return forecast;
    if (table && table->row_count >= 2 && added < 1) {
        // Calls join other calls. To data they are a steady stream that leaves a slower link.
        struct forecast now = table_forecast(table, utilization, link_bps);
        struct forecast then =
            table->solver == TABLE_SOLVER_MMDP
                ? table_forecast(table, forecast.utilization, link_bps)
                : table_forecast(table, utilization / (1 - added), link_bps * (1 - added));
        forecast.queueing_s += fmax(0, then.queueing_s - now.queueing_s);
        // The table has the upper bound for a rate nearby, which is too loose to refuse by.
        if (table->solver == TABLE_SOLVER_MMDP && then.loss_share > NEGLIGIBLE_LOSS_SHARE) {
            now.loss_share = calls_loss_share(table, link_bps, utilization * link_bps, 0);
            then.loss_share = calls_loss_share(table, link_bps, utilization * link_bps, added_bps);
        }
        forecast.loss_share += fmax(0, then.loss_share - now.loss_share);
    }
    // Calls do not slow down, so what the link cannot carry of them is lost.
    forecast.loss_share =
        fmax(forecast.loss_share, 1 - link_bps / (condition->voice_bps + added_bps));
    forecast.queueing_s =
        fmax(forecast.queueing_s, forecast_collision_s(forecast.utilization, link_bps, call_bps));
    return forecast;
}
