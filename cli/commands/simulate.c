#include "base/time.h"
#include "cli/commands/simulate/options.h"
#include "cli/render/document.h"
#include "cli/render/progress.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct recorder {
    struct simulation_request *request;
    struct error error;
    bool failed;
};

static bool add(struct recorder *recorder, struct recording *recording,
                const struct simulated_packet *packet) {
    if (packet->type && (uint8_t)packet->sequence == 0)
        progress_update(fmax(0, ns_to_s(packet->time_ns)),
                        recorder->request->simulation.duration_s);
    recorder->failed = !recording_add(recording, packet, &recorder->error);
    return !recorder->failed;
}

static bool record_behind(const struct simulated_packet *packet, void *context) {
    struct recorder *recorder = context;
    return add(recorder, &recorder->request->behind, packet);
}

static bool record_upstream(const struct simulated_packet *packet, void *context) {
    struct recorder *recorder = context;
    return add(recorder, &recorder->request->upstream, packet);
}

// The first failure is the one to report.
static void close_recording(struct recorder *recorder, struct recording *recording) {
    struct error ignored;
    if (!recording_close(recording, recorder->failed ? &ignored : &recorder->error))
        recorder->failed = true;
}

static int simulate(struct simulation_request *request, struct simulation_observer observer,
                    struct simulation_result *result) {
    struct recorder recorder = {.request = request};
    recorder.failed = !recording_open(&request->behind, &recorder.error) ||
                      !recording_open(&request->upstream, &recorder.error);
    observer.on_packet = record_behind;
    observer.on_hidden = request->whole_traffic ? record_behind : NULL;
    observer.on_upstream = request->upstream.path ? record_upstream : NULL;
    observer.context = &recorder;
    struct error error;
    progress_begin("simulating");
    bool done = !recorder.failed && simulation_run(&request->simulation, &observer, result, &error);
    progress_end();
    close_recording(&recorder, &request->behind);
    close_recording(&recorder, &request->upstream);
    if (recorder.failed)
        return message_error(&recorder.error);
    return done ? STATUS_DONE : message_error(&error);
}

static void add_values(struct document *document, const struct simulation *simulation,
                       const struct simulation_result *result) {
    document_section(document, NULL, "Link");
    document_number(document, "link_bps", "Rate", UNIT_BPS, simulation->traffic.link_bps);
    document_number(document, "duration_s", "Duration", UNIT_SECONDS, simulation->duration_s);
    document_number(document, "utilization", "Utilization", UNIT_SHARE, result->utilization);
    document_number(document, "offered_load", "Offered load", UNIT_SHARE, result->offered_load);
    document_number(document, "link_loss", "Bytes dropped", UNIT_SHARE, result->link_loss);
    document_section(document, NULL, "Calls");
    document_number(document, "calls_started", "Started", UNIT_COUNT,
                    (double)result->calls_started);
    document_number(document, "calls_blocked", "Blocked", UNIT_COUNT,
                    (double)result->calls_blocked);
    document_number(document, "packets_sent", "Packets sent", UNIT_COUNT,
                    (double)result->packets_sent);
    document_number(document, "packets_dropped", "Dropped by the queue", UNIT_COUNT,
                    (double)result->packets_dropped);
    document_number(document, "packets_lost_at_random", "Lost at random", UNIT_COUNT,
                    (double)result->packets_lost_at_random);
    document_number(document, "loss", "Loss", UNIT_SHARE, result->loss);
    document_section(document, NULL, "Queueing delay of the calls");
    document_number(document, "delay_mean_s", "Mean", UNIT_SECONDS, result->wait_mean_s);
    document_number(document, "delay_p99_s", "99th percentile", UNIT_SECONDS, result->wait_p99_s);
    document_number(document, "delay_max_s", "Longest", UNIT_SECONDS, result->wait_max_s);
    document_number(document, "waited_share", "Packets that waited", UNIT_SHARE,
                    result->waited_share);
    document_number(document, "late_share", "Longer than --max-delay", UNIT_SHARE,
                    result->late_share);
}

static int report(const struct simulation *simulation, const struct simulation_observer *windows,
                  const struct simulation_result *result, struct output *output) {
    struct document *document = document_create("Simulation of a %s link with seed %llu",
                                                figure_rate(simulation->traffic.link_bps).text,
                                                (unsigned long long)simulation->seed);
    document_summary(document, "The link was busy %s of the time.",
                     figure_share(result->utilization).text);
    add_values(document, simulation, result);
    document_table(document, "windows", "Windows");
    for (size_t window = 0; window < windows->window_count; window++) {
        document_row(document);
        document_number(document, "start_s", "Start", UNIT_SECONDS,
                        (double)window * windows->window_s);
        document_number(document, "utilization", "Utilization", UNIT_SHARE,
                        windows->window_utilization[window]);
    }
    document_chart(document, &(struct document_chart){.title = "True utilization",
                                                      .x = "start_s",
                                                      .y = {"utilization"}});
    return document_finish(document, output);
}

static bool is_piped(const struct recording *recording) {
    return recording->path && strcmp(recording->path, "-") == 0;
}

static int run(int argc, char **argv) {
    struct simulation_request request;
    struct invocation invocation;
    if (!simulation_options_parse(argc, argv, &request, &invocation))
        return invocation.status;
    bool piped = is_piped(&request.behind) || is_piped(&request.upstream);
    if (piped && isatty(STDOUT_FILENO))
        return message_usage("a capture is not for a terminal; pipe it on, or give -o FILE");
    if (output_format_ending(request.behind.path))
        return message_usage("-o names the capture, such as busy.pcap.gz; save the figures with "
                             "--format and > %s",
                             request.behind.path);
    struct simulation_observer windows = {
        .window_s = request.window_s,
        .window_count = (size_t)ceil(request.simulation.duration_s / request.window_s)};
    windows.window_utilization = calloc(windows.window_count, sizeof(double));
    if (!windows.window_utilization)
        return message_no_memory();
    struct simulation_result result = {0};
    int status = simulate(&request, windows, &result);
    // The capture has had standard output, so the truth follows on standard error.
    if (status == STATUS_DONE && piped && dup2(STDERR_FILENO, STDOUT_FILENO) < 0)
        status = STATUS_FAILED;
    if (status == STATUS_DONE)
        status = report(&request.simulation, &windows, &result, &invocation.output);
    free(windows.window_utilization);
    return status;
}

const struct command command_simulate = {
    .name = "simulate",
    .summary = "Write a capture of calls that crossed a link of known load",
    .synopsis = "[-o FILE] [OPTION]...",
    .description = "Sends calls and hidden cross traffic through one link, packet by packet. The "
                   "capture holds the calls, as seen behind the link. The true load, loss and "
                   "delay are printed.",
    .examples = "# Four calls on a link that is 70% busy, and what analyze makes of them\n"
                "rtpgauge simulate --calls 4 --load 70% -o busy.pcap.gz\n"
                "rtpgauge analyze busy.pcap.gz --link-rate 2M\n"
                "# An idle link behind a softphone with a coarse timer\n"
                "rtpgauge simulate --noise 15.6ms --noise-shape tick -o idle.pcap\n"
                "# Both sides of a link, behind Wi-Fi\n"
                "rtpgauge simulate --wifi 30% --load 60% -o behind.pcap --upstream before.pcap\n"
                "# Check a plan\n"
                "rtpgauge simulate --codec g729 --silence --calls 120 --hold 10 --duration 600",
    .formats = FORMAT_ALL,
    .run = run,
};
