#include "estimator/bottleneck/calls_loss.h"

#include <pthread.h>

// Debian's serial OpenBLAS, which the solver uses, takes one thread at a time.
static pthread_mutex_t solver_lock = PTHREAD_MUTEX_INITIALIZER;

double calls_loss_share(const struct table *table, double link_bps, double talkers_bps,
                        double steady_bps) {
    const struct talker *talker = &table->talker;
    double packet_bits = 8 * table->mix.bytes[0];
    double talk_share = talker->talk_s / (talker->talk_s + talker->silence_s);
    double talkers = ceil(talkers_bps * talker->period_s / packet_bits / talk_share);
    double left_bps = link_bps - steady_bps;
    double buffer_bytes =
        fmax(table->mix.bytes[0], table->buffer_bytes * link_bps / table->link_bps);
    double loss_share = NAN;
    if (talkers >= 1 && talkers <= TALKERS_MAX_AT_ONCE) {
        pthread_mutex_lock(&solver_lock);
        loss_share = talkers_loss_share(talker, (size_t)talkers, table->mix.bytes[0], left_bps,
                                        buffer_bytes);
        pthread_mutex_unlock(&solver_lock);
    }
    double all_bps = talkers_bps + steady_bps;
    return isnan(loss_share) ? fmax(0, 1 - link_bps / all_bps) : loss_share * talkers_bps / all_bps;
}
