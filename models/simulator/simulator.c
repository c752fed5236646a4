#include "models/simulator/simulator.h"

#include "base/time.h"
#include "models/simulator/second_hop.h"
#include "models/simulator/senders.h"

// Waits are counted in bins of 1/64 octave, from a nanosecond up.
enum {
    BINS_PER_OCTAVE = 64,
    LOWEST_OCTAVE = -30,
    WAIT_BINS = 64 * BINS_PER_OCTAVE,
};

static const double PERCENTILE = 0.99;

struct run {
    const struct simulation *simulation;
    const struct simulation_observer *observer;
    struct simulation_result *result;
    const struct link_kind *link_kind;
    void *link;
    struct second_hop second_hop;
    struct senders senders;
    struct random loss_random;
    double busy_s, offered_bytes, dropped_bytes, wait_sum_s, last_arrival_s;
    uint64_t waited, late, *wait_counts;
};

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

static struct simulated_packet packet_of(const struct run *run, const struct passage *passage,
                                         double time_s) {
    const struct traffic *traffic = &run->simulation->traffic;
    const struct source *source = passage->source;
    struct simulated_packet packet = {0};
    if (source->kind == SOURCE_CALL)
        packet = source_call_packet(source);
    else
        packet.call = (size_t)(source - run->senders.sources) - traffic->calls;
    packet.time_ns = llround(time_s * NS_PER_S);
    packet.bytes = passage->bytes;
    packet.expedited = traffic->priority_bps > 0 && source_is_call(source);
    return packet;
}

static bool show_behind_link(struct run *run, const struct passage *passage,
                             simulation_watcher *watcher) {
    const struct simulation *simulation = run->simulation;
    if (!watcher)
        return true;
    double time_s = passage->departure_s;
    time_s = run->last_arrival_s =
        later(run->last_arrival_s, time_s + change_by(&simulation->route_change, time_s));
    const struct simulated_packet packet =
        packet_of(run, passage, time_s + change_by(&simulation->clock_step, time_s));
    return watcher(&packet, run->observer->context);
}

static bool carry(struct run *run, struct passage *passage) {
    const struct simulation *simulation = run->simulation;
    count_busy(run, passage->busy_from_s, passage->busy_to_s);
    if (simulation->second_hop.bps > 0)
        second_hop_cross(&run->second_hop, passage);
    if (passage->source->kind != SOURCE_CALL)
        return passage->departure_s < 0 || show_behind_link(run, passage, run->observer->on_hidden);
    if (passage->arrival_s < 0)
        return true;
    count_wait(run, passage->wait_s);
    if (simulation->random_loss > 0 &&
        random_uniform(&run->loss_random) < simulation->random_loss) {
        run->result->packets_lost_at_random++;
        return true;
    }
    return show_behind_link(run, passage, run->observer->on_packet);
}

static bool carry_held(struct run *run, double now_s) {
    struct passage passage;
    while (run->link_kind->release && run->link_kind->release(run->link, now_s, &passage))
        if (!carry(run, &passage))
            return false;
    return true;
}

static bool offer(struct run *run, const struct source *source) {
    const struct simulation_observer *observer = run->observer;
    struct passage passage = {source, source->bytes, source->send_s};
    double counted_bytes = passage.arrival_s >= 0 ? passage.bytes : 0;
    bool measured = passage.arrival_s >= 0 && source->kind == SOURCE_CALL;
    if (!carry_held(run, passage.arrival_s))
        return false;
    if (measured && observer->on_upstream) {
        const struct simulated_packet packet = packet_of(run, &passage, passage.arrival_s);
        if (!observer->on_upstream(&packet, observer->context))
            return false;
    }
    run->offered_bytes += counted_bytes;
    run->result->packets_sent += measured;
    enum link_answer answer = run->link_kind->take(run->link, &passage);
    if (answer == LINK_DROPPED) {
        run->dropped_bytes += counted_bytes;
        run->result->packets_dropped += measured;
    }
    return answer != LINK_SENT || carry(run, &passage);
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
    result->calls_started = run->senders.calls_started;
    result->calls_blocked = run->senders.calls_blocked;
    result->utilization = fmin(1, run->busy_s / duration_s);
    result->offered_load =
        run->offered_bytes * BITS_PER_BYTE / run->simulation->traffic.link_bps / duration_s;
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

static bool start(struct run *run, struct pool *pool) {
    const struct simulation *simulation = run->simulation;
    const double start_s = -SIMULATION_WARM_UP_S;
    for (size_t window = 0; window < run->observer->window_count; window++)
        run->observer->window_utilization[window] = 0;
    run->loss_random = (struct random){~simulation->seed};
    if (simulation->second_hop.bps > 0)
        run->second_hop = second_hop_start(simulation, start_s, random_fork(&run->loss_random));
    run->link_kind = simulation->traffic.priority_bps > 0 ? &link_priority : &link_fifo;
    run->link = run->link_kind->start(simulation, start_s, pool);
    run->wait_counts = pool_take(pool, WAIT_BINS, sizeof *run->wait_counts);
    return run->link && run->wait_counts && senders_start(&run->senders, simulation, start_s, pool);
}

bool simulation_run(const struct simulation *simulation, const struct simulation_observer *observer,
                    struct simulation_result *result, struct error *error) {
    static const struct simulation_observer nobody = {0};
    if (!simulation_check(simulation, error))
        return false;
    *result = (struct simulation_result){0};
    struct pool pool = {0};
    struct run run = {
        .simulation = simulation, .observer = observer ? observer : &nobody, .result = result};
    bool ok = start(&run, &pool) || error_fail_memory(error);
    for (const struct source *source; ok && (source = senders_peek(&run.senders));) {
        ok = offer(&run, source);
        senders_advance(&run.senders);
    }
    ok = ok && carry_held(&run, simulation->duration_s);
    if (ok)
        summarize(&run);
    pool_free(&pool);
    return ok;
}
