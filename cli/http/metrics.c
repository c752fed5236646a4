#include "cli/http/metrics.h"

#include "base/array.h"
#include "base/time.h"
#include "build_info.h"
#include "cli/render/text.h"
#include "models/codec.h"

struct metric {
    const char *name; // a counter's ends in _total
    const char *help;
    double value; // NAN leaves the sample out
};

static void put_family_of_type(FILE *file, const char *name, const char *type, const char *help) {
    fprintf(file, "# HELP rtpgauge_%s %s\n# TYPE rtpgauge_%s %s\n", name, help, name, type);
}

static void put_family(FILE *file, const char *name, const char *help) {
    put_family_of_type(file, name, strstr(name, "_total") ? "counter" : "gauge", help);
}

// labels holds names and values in turn, and ends with NULL.
static void put_sample(FILE *file, const char *name, const char *const *labels, double value) {
    if (!isfinite(value))
        return;
    fprintf(file, "rtpgauge_%s", name);
    for (size_t i = 0; labels[i]; i += 2) {
        fprintf(file, "%s%s=\"", i == 0 ? "{" : ",", labels[i]);
        text_put_label(file, labels[i + 1]);
        fputs(labels[i + 2] ? "\"" : "\"}", file);
    }
    fprintf(file, " %.15g\n", value);
}

#define LABELS(...) ((const char *const[]){__VA_ARGS__, NULL})

static void put_probe(FILE *file, const struct totals *totals) {
    put_family(file, "build_info", "Always 1; the label gives the program's version.");
    put_sample(file, "build_info", LABELS("version", RTPGAUGE_VERSION), 1);
    const struct metric metrics[] = {
        {"packets_total", "Packets captured.", (double)totals->capture.packets},
        {"rtp_packets_total", "Packets of RTP streams.", (double)totals->rtp.rtp_packets},
        {"kernel_dropped_packets_total", "Packets that the probe's kernel had no room for.",
         (double)totals->capture.dropped},
        {"streams_total", "RTP streams found.", (double)totals->rtp.streams},
        {"calls_total", "SIP calls that described media.", (double)totals->rtp.calls},
        {"hep_messages_total", "HEP messages seen.", (double)totals->rtp.hep_messages},
        {"hep_skipped_messages_total", "HEP messages that could not be read.",
         (double)totals->rtp.hep_skipped},
    };
    for (size_t i = 0; i < COUNT_OF(metrics); i++) {
        put_family(file, metrics[i].name, metrics[i].help);
        put_sample(file, metrics[i].name, LABELS(NULL), metrics[i].value);
    }
}

static void put_tallies(FILE *file, const struct live_state_view *view) {
    put_family(file, "skipped_packets_total", "Packets that could not be used.");
    for (enum capture_skip skip = 0; skip < CAPTURE_SKIPS; skip++)
        put_sample(file, "skipped_packets_total", LABELS("reason", capture_skip_name(skip)),
                   (double)view->totals.capture.skipped[skip]);
    put_family(file, "limit_reached_total", "Times that a size limit was reached.");
    struct totals_limit limit;
    for (size_t i = 0; totals_limit(&view->totals, i, &limit); i++)
        put_sample(file, "limit_reached_total", LABELS("limit", limit.key), (double)limit.count);
    put_family(file, "admit_answers_total", "Answers given by /admit, without dry runs.");
    for (int verdict = 0; verdict < VERDICTS; verdict++)
        put_sample(file, "admit_answers_total",
                   LABELS("verdict", verdict_name((enum verdict)verdict)),
                   (double)view->answers[verdict]);
}

// False when index is past the last.
static bool path_metric(const struct ledger_path *path, size_t index, struct metric *metric) {
    const struct path_report *window = &path->window;
    double if_recent = path->is_recent ? 1 : NAN;
    const struct metric metrics[] = {
        {"path_utilization_ratio", "The share of time that the bottleneck was busy.",
         window->load.utilization},
        {"path_utilization_low_ratio", "The lower end of the 90% interval.", window->load.low},
        {"path_utilization_high_ratio", "The upper end of the 90% interval.", window->load.high},
        {"path_calls_available", "How many more calls fit.", window->admission.calls_available},
        {"path_pending_calls", "Calls admitted but not yet measured.", (double)path->pending_calls},
        {"path_streams", "Streams that sent a packet.",
         path->is_recent ? (double)window->streams : 0},
        {"path_loss_ratio", "The recent share of RTP packets that the network lost.",
         if_recent * window->condition.loss_share},
        {"path_jitter_seconds", "The streams' mean jitter.", if_recent * window->jitter_mean_s},
        {"path_queueing_p99_seconds", "The 99th percentile of queueing delay.",
         if_recent * window->condition.queueing_p99_s},
        {"path_observed_bytes_per_second", "The traffic that the probe saw.",
         if_recent * window->observed_bps / BITS_PER_BYTE},
        {"path_link_bytes_per_second", "The bottleneck's rate, as configured.",
         path_given_link_bps(window) / BITS_PER_BYTE},
        {"path_window_end_timestamp_seconds", "When the latest window ended.",
         ns_to_s(path->end_ns)},
        {"path_packets_total", "RTP packets that arrived.", (double)path->packets},
        {"path_lost_packets_total", "RTP packets that the network lost.", (double)path->lost},
    };
    if (index >= COUNT_OF(metrics))
        return false;
    *metric = metrics[index];
    return true;
}

static void put_verdict(FILE *file, const char *metric, const char *path, enum verdict present) {
    for (int verdict = 0; verdict < VERDICTS; verdict++)
        put_sample(file, metric,
                   LABELS("path", path, "verdict", verdict_name((enum verdict)verdict)),
                   (int)present == verdict);
}

static void put_paths(FILE *file, const struct ledger_path *paths, size_t count) {
    struct metric metric;
    for (size_t index = 0; path_metric(paths, index, &metric); index++) {
        put_family(file, metric.name, metric.help);
        for (size_t i = 0; i < count && path_metric(&paths[i], index, &metric); i++)
            put_sample(file, metric.name, LABELS("path", paths[i].window.name), metric.value);
    }
    put_family(file, "path_verdict", "1 for the verdict on one more call, 0 for the others.");
    for (const struct ledger_path *path = paths; path < paths + count; path++)
        put_verdict(file, "path_verdict", path->window.name, path->window.admission.verdict);
    put_family(file, "path_quality_verdict", "The same by the delay and loss limits alone.");
    for (const struct ledger_path *path = paths; path < paths + count; path++)
        put_verdict(file, "path_quality_verdict", path->window.name,
                    path->window.admission.quality_verdict);
}

void metrics_put(FILE *file, const struct live_state_view *view) {
    put_probe(file, &view->totals);
    put_tallies(file, view);
    if (view->path_count > 0)
        put_paths(file, view->paths, view->path_count);
}

static void put_call_counts(FILE *file, const struct path_tally *paths, size_t count) {
    put_family(file, "path_call_problems_total", "Problems of calls, counted as each shows.");
    for (const struct path_tally *path = paths; path < paths + count; path++) {
        for (enum call_problem_kind kind = 0; kind < CALL_PROBLEM_KINDS; kind++)
            put_sample(file, "path_call_problems_total",
                       LABELS("path", path->name, "kind", call_problem_name(kind)),
                       (double)path->problems[kind]);
    }
    put_family(file, "path_calls_total", "Calls and attempts from the path that have ended.");
    for (const struct path_tally *path = paths; path < paths + count; path++) {
        for (enum call_outcome outcome = 0; outcome < CALL_OUTCOMES; outcome++)
            put_sample(file, "path_calls_total",
                       LABELS("path", path->name, "outcome",
                              outcome == CALL_UNKNOWN ? "unknown" : call_outcome_name(outcome)),
                       (double)path->outcomes[outcome]);
    }
}

static void put_call_scores(FILE *file, const struct path_tally *path) {
    for (size_t i = 0; i < CALL_TALLY_MOS_BOUNDS; i++)
        put_sample(
            file, "path_call_mos_bucket",
            LABELS("path", path->name, "le", phrase_printf("%g", call_tally_mos_bounds[i]).text),
            (double)path->scored_up_to[i]);
    put_sample(file, "path_call_mos_bucket", LABELS("path", path->name, "le", "+Inf"),
               (double)path->scored);
    put_sample(file, "path_call_mos_sum", LABELS("path", path->name), path->mos_sum);
    put_sample(file, "path_call_mos_count", LABELS("path", path->name), (double)path->scored);
}

void metrics_put_calls(FILE *file, const struct path_tally *paths, size_t count) {
    if (count == 0)
        return;
    put_call_counts(file, paths, count);
    put_family_of_type(file, "path_call_mos", "histogram",
                       "The MOS of the ended calls from the path.");
    for (size_t i = 0; i < count; i++)
        put_call_scores(file, &paths[i]);
    put_family(file, "path_mos",
               "The mean MOS of the path's streams over the last window's length.");
    for (const struct path_tally *path = paths; path < paths + count; path++)
        put_sample(file, "path_mos", LABELS("path", path->name),
                   path->speaking ? path->speaking_mos_sum / (double)path->speaking : NAN);
    put_family(file, "path_lowest_mos", "The lowest MOS among those streams.");
    for (const struct path_tally *path = paths; path < paths + count; path++)
        put_sample(file, "path_lowest_mos", LABELS("path", path->name),
                   path->speaking ? path->speaking_lowest_mos : NAN);
}
