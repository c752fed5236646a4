#include "models/simulator/simulator.h"

#include "base/time.h"
#include "models/simulator/senders.h"

// Waits are counted in bins of 1/64 octave, from a nanosecond up.
enum {
    BINS_PER_OCTAVE = 64,
    LOWEST_OCTAVE = -30,
    WAIT_BINS = 64 * BINS_PER_OCTAVE,
};

// The link runs this long before time 0, so that the run does not start with an empty queue.
static const double WARM_UP_S = 2;
static const double PERCENTILE = 0.99;
static const double MOST_SKEW = 0.01;
static const double MOST_NOISE_S = 10;
static const double LEAST_HOLD_S = 0.1;

// A token bucket is a FIFO link whose packets leave a burst's time early, but not before they came.
struct link {
    double s_per_byte, burst_s, buffer_s;
    double free_s;        // when the FIFO link would have sent all that it holds
    double *departures_s; // of the last `places` packets, in a ring
    size_t places, oldest;
};

struct run {
    const struct simulation *simulation;
    const struct simulation_observer *observer;
    struct simulation_result *result;
    struct link link;
    struct random loss_random;
    double busy_s, offered_bytes, dropped_bytes, wait_sum_s, last_arrival_s;
    uint64_t waited, late, *wait_counts;
};

static bool has_room(const struct link *link, double now_s, double service_s) {
    if (link->places > 0)
        return link->departures_s[link->oldest] <= now_s;
    return link->free_s - link->burst_s + service_s <= now_s + link->buffer_s;
}

static double later(double a_s, double b_s) {
    return a_s > b_s ? a_s : b_s; // fmax is a call into libm
}

static double overlap_s(double start_s, double end_s, double from_s, double to_s) {
    return later(0, (end_s < to_s ? end_s : to_s) - later(start_s, from_s));
}

static void count_busy(struct run *run, double start_s, double end_s) {
    const struct simulation_observer *observer = run->observer;
    double duration_s = run->simulation->duration_s;
    run->busy_s += overlap_s(start_s, end_s, 0, duration_s);
    if (observer->window_count == 0 || start_s >= duration_s)
        return;
    for (size_t window = (size_t)(later(0, start_s) / observer->window_s);
         window < observer->window_count; window++) {
        double from_s = (double)window * observer->window_s;
        double to_s = fmin(from_s + observer->window_s, duration_s);
        if (from_s >= end_s || from_s >= to_s)
            break;
        observer->window_utilization[window] +=
            overlap_s(start_s, end_s, from_s, to_s) / (to_s - from_s);
    }
}

static void count_wait(struct run *run, double wait_s) {
    if (wait_s <= 0)
        return;
    run->waited++;
    run->late += wait_s > run->simulation->late_s;
    run->wait_sum_s += wait_s;
    run->result->wait_max_s = later(run->result->wait_max_s, wait_s);
    double bin = (log2(wait_s) - LOWEST_OCTAVE) * BINS_PER_OCTAVE;
    run->wait_counts[bin < WAIT_BINS ? (size_t)later(0, bin) : WAIT_BINS - 1]++;
}

static double change_by(const struct simulation_change *change, double time_s) {
    return change->at_s > 0 && time_s >= change->at_s ? change->value : 0;
}

static bool deliver(struct run *run, const struct source *source, double departure_s) {
    const struct simulation *simulation = run->simulation;
    if (simulation->random_loss > 0 &&
        random_uniform(&run->loss_random) < simulation->random_loss) {
        run->result->packets_lost_at_random++;
        return true;
    }
    if (!run->observer->on_packet)
        return true;
    double time_s = run->last_arrival_s =
        later(run->last_arrival_s, departure_s + change_by(&simulation->route_change, departure_s));
    struct simulated_packet packet = source->call.packet;
    packet.time_ns = llround((time_s + change_by(&simulation->clock_step, time_s)) * NS_PER_S);
    return run->observer->on_packet(&packet, run->observer->context);
}

static bool transmit(struct run *run, const struct source *source) {
    struct link *link = &run->link;
    double now_s = source->send_s, service_s = source->bytes * link->s_per_byte;
    double counted_bytes = now_s >= 0 ? source->bytes : 0;
    bool measured = now_s >= 0 && source->kind == SOURCE_CALL;
    run->offered_bytes += counted_bytes;
    run->result->packets_sent += measured;
    if (!has_room(link, now_s, service_s)) {
        run->dropped_bytes += counted_bytes;
        run->result->packets_dropped += measured;
        return true;
    }
    double start_s = later(now_s, link->free_s);
    link->free_s = start_s + service_s;
    double departure_s = later(now_s, link->free_s - link->burst_s);
    if (link->places > 0) {
        link->departures_s[link->oldest++] = departure_s;
        if (link->oldest == link->places)
            link->oldest = 0;
    }
    count_busy(run, start_s, link->free_s);
    if (!measured)
        return true;
    count_wait(run, (link->burst_s > 0 ? departure_s : start_s) - now_s);
    return deliver(run, source, departure_s);
}

static double wait_percentile_s(const struct run *run, double carried) {
    double beyond = (double)run->waited;
    double wait_s = 0;
    for (size_t bin = 0; beyond > (1 - PERCENTILE) * carried; bin++) {
        beyond -= (double)run->wait_counts[bin];
        wait_s = exp2((double)(bin + 1) / BINS_PER_OCTAVE + LOWEST_OCTAVE);
    }
    return fmin(wait_s, run->result->wait_max_s);
}

static void summarize(const struct run *run) {
    struct simulation_result *result = run->result;
    double duration_s = run->simulation->duration_s;
    double carried = (double)(result->packets_sent - result->packets_dropped);
    result->utilization = fmin(1, run->busy_s / duration_s);
    result->offered_load = run->offered_bytes * run->link.s_per_byte / duration_s;
    result->link_loss = run->offered_bytes > 0 ? run->dropped_bytes / run->offered_bytes : 0;
    result->loss = (double)(result->packets_dropped + result->packets_lost_at_random) /
                   (double)result->packets_sent;
    result->wait_mean_s = run->wait_sum_s / carried;
    result->wait_p99_s = wait_percentile_s(run, carried);
    result->waited_share = (double)run->waited / carried;
    result->late_share = (double)run->late / carried;
    if (carried == 0)
        result->wait_p99_s = result->wait_max_s = NAN;
    for (size_t window = 0; window < run->observer->window_count; window++)
        run->observer->window_utilization[window] =
            fmin(1, run->observer->window_utilization[window]);
}

static bool start_link(struct link *link, const struct simulation *simulation, struct pool *pool) {
    const struct traffic *traffic = &simulation->traffic;
    link->s_per_byte = BITS_PER_BYTE / traffic->link_bps;
    link->burst_s = simulation->burst_bytes * link->s_per_byte;
    link->buffer_s = traffic_buffer_bytes(traffic) * link->s_per_byte;
    link->free_s = -WARM_UP_S;
    link->places = traffic->buffer.unit == BUFFER_PACKETS ? (size_t)traffic->buffer.size : 0;
    link->departures_s = pool_doubles(pool, link->places);
    for (size_t place = 0; link->departures_s && place < link->places; place++)
        link->departures_s[place] = -WARM_UP_S;
    return !pool->failed;
}

static bool check_size(const struct simulation *simulation, struct error *error) {
    struct traffic traffic = simulation->traffic;
    traffic.data.bps = fmax(traffic.data.bps, change_by(&simulation->data_step, INFINITY));
    if (!traffic_check(&traffic, error))
        return false;
    if (senders_cross_count(simulation, traffic.data.bps) > TRAFFIC_MAX_CALLS)
        return error_fail(error, ERROR_TOO_LARGE, "that is over %d hidden calls; lower the load",
                          TRAFFIC_MAX_CALLS);
    double events_per_s = traffic.erlangs > 0 ? traffic.erlangs / simulation->hold_s : 0;
    for (size_t type = 0; type < traffic.mix.count; type++)
        events_per_s += (double)traffic.calls * call_mix_share(&traffic.mix, type) /
                        traffic.mix.types[type].packet_s;
    if (traffic.data.bps > 0)
        events_per_s += traffic.data.bps / BITS_PER_BYTE / packet_mix_moment(&traffic.data.mix, 1);
    events_per_s += (double)traffic.video.sources * traffic.video.mean_bps /
                    (BITS_PER_BYTE * VIDEO_PACKET_BYTES);
    double packets = events_per_s * (simulation->duration_s + WARM_UP_S);
    return packets <= SIMULATION_MAX_PACKETS ||
           error_fail(error, ERROR_TOO_LARGE,
                      "that is %.2g packets and the limit is %.0e; simulate a shorter time",
                      packets, SIMULATION_MAX_PACKETS);
}

static bool check_change(const struct simulation *simulation,
                         const struct simulation_change *change, const char *name, double most,
                         struct error *error) {
    if (!(change->at_s >= 0 && change->at_s < simulation->duration_s))
        return error_fail(error, ERROR_INVALID, "the %s at %g s is outside the run; give 0 to %g s",
                          name, change->at_s, simulation->duration_s);
    return fabs(change->value) <= most ||
           error_fail(error, ERROR_INVALID, "the %s is too large; give at most %g s", name, most);
}

bool simulation_check(const struct simulation *simulation, struct error *error) {
    const double longest_s = SIMULATION_MAX_DURATION_S;
    if (!(simulation->duration_s > 0 && simulation->duration_s <= longest_s))
        return error_fail(error, ERROR_INVALID, "give a duration above 0, up to %.0f s", longest_s);
    if ((simulation->hold_s != 0 || simulation->traffic.erlangs > 0) &&
        !(simulation->hold_s >= LEAST_HOLD_S))
        return error_fail(error, ERROR_INVALID,
                          "the calls are too short; let them last %g s or more", LEAST_HOLD_S);
    if (!(simulation->skew >= 0 && simulation->skew <= MOST_SKEW))
        return error_fail(error, ERROR_INVALID, "no clock is that far off; give up to %.0f ppm",
                          MOST_SKEW * 1e6);
    if (!(simulation->noise_s >= 0 && simulation->noise_s <= MOST_NOISE_S))
        return error_fail(error, ERROR_INVALID, "no sender is that late; give a noise up to %g s",
                          MOST_NOISE_S);
    return check_change(simulation, &simulation->data_step, "load step", INFINITY, error) &&
           check_change(simulation, &simulation->route_change, "route change", longest_s, error) &&
           check_change(simulation, &simulation->clock_step, "clock step", longest_s, error) &&
           check_size(simulation, error);
}

bool simulation_run(const struct simulation *simulation, const struct simulation_observer *observer,
                    struct simulation_result *result, struct error *error) {
    static const struct simulation_observer nobody = {0};
    if (!simulation_check(simulation, error))
        return false;
    *result = (struct simulation_result){0};
    struct pool pool = {0};
    struct senders senders;
    struct run run = {.simulation = simulation,
                      .observer = observer ? observer : &nobody,
                      .result = result,
                      .loss_random = {~simulation->seed},
                      .wait_counts = pool_take(&pool, WAIT_BINS, sizeof *run.wait_counts)};
    for (size_t window = 0; window < run.observer->window_count; window++)
        run.observer->window_utilization[window] = 0;
    bool ok = (run.wait_counts && start_link(&run.link, simulation, &pool) &&
               senders_start(&senders, simulation, -WARM_UP_S, &pool)) ||
              error_fail_memory(error);
    for (const struct source *source; ok && (source = senders_peek(&senders));) {
        ok = transmit(&run, source);
        senders_advance(&senders);
    }
    if (ok) {
        summarize(&run);
        result->calls_started = senders.calls_started;
        result->calls_blocked = senders.calls_blocked;
    }
    pool_free(&pool);
    return ok;
}
