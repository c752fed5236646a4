// rtpgauge extract: the packets of some calls, as a capture of their own.
#include "capture/excerpt.h"
#include "cli/commands/extract/inputs.h"
#include "cli/measure/loop.h"
#include "cli/options/measure.h"
#include "cli/render/figure.h"
#include "rtp/calls/selection.h"

#include <ctype.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    MAX_SSRCS = 64
};

struct ssrc_list {
    uint32_t values[MAX_SSRCS];
    size_t count;
};

struct extraction {
    struct measure_options measure;
    struct ssrc_list ssrcs;
    const char *output_path;

    struct extract_inputs inputs;
    struct call_selection *selection;
    struct time_span span;
    uint64_t calls;
    uint64_t streams;
    bool has_failed;
    struct error error;
};

static bool add_ssrc(const char *text, void *target, struct error *error) {
    struct ssrc_list *ssrcs = target;
    char *end;
    bool is_decimal = text[strspn(text, "0123456789")] == '\0';
    unsigned long long value = strtoull(text, &end, is_decimal ? 10 : 16);
    if (!isxdigit((unsigned char)*text) || *end || value > UINT32_MAX)
        return error_fail(error, ERROR_INPUT, "'%s' is not an SSRC; write it like 0x1a2b3c4d",
                          text);
    if (ssrcs->count == MAX_SSRCS)
        return error_fail(error, ERROR_INPUT, "at most %d can be named; use --match", MAX_SSRCS);
    ssrcs->values[ssrcs->count++] = (uint32_t)value;
    return true;
}

#define AT(member) offsetof(struct extraction, member)

static const struct option_spec choice_specs[] = {
    {"match", 0, "TEXT", value_text, AT(measure.settings.rtp.match_pattern),
     "the calls whose From, To or Call-ID hold this text, or match it as a regular expression"},
    {"ssrc", 0, "SSRC", add_ssrc, AT(ssrcs),
     "the call that has this stream, or the stream alone if it has no call; may be repeated"},
    {"filter", 'f', "BPF", value_text, AT(measure.filter), "a capture filter, as in tcpdump"},
    {0}};

static const struct option_spec output_specs[] = {
    {"output", 'o', "FILE", value_text, AT(output_path),
     "the capture to write: pcap, or pcapng if the name says so or link types are mixed; .gz "
     "compresses it, and - is standard output"},
    {0}};

static bool allows(const struct ssrc_list *ssrcs, uint32_t ssrc) {
    for (size_t i = 0; i < ssrcs->count; i++) {
        if (ssrcs->values[i] == ssrc)
            return true;
    }
    return ssrcs->count == 0;
}

static void stream_ended(void *context, const struct rtp_stream *stream, const char *path) {
    (void)path;
    struct extraction *extraction = context;
    struct rtp_stream_report report;
    rtp_stream_report(stream, &report);
    if (extraction->has_failed || !report.matched || !allows(&extraction->ssrcs, report.ssrc))
        return;
    extraction->streams++;
    extraction->has_failed =
        !call_selection_add_stream(extraction->selection, &report, &extraction->error);
}

static void call_ended(void *context, const struct call_report *call) {
    struct extraction *extraction = context;
    bool allowed = extraction->ssrcs.count == 0;
    for (size_t i = 0; i < call->stream_count; i++)
        allowed |= allows(&extraction->ssrcs, call->streams[i].ssrc);
    if (extraction->has_failed || !call->matched || !allowed)
        return;
    extraction->calls++;
    extraction->has_failed =
        !call_selection_add_call(extraction->selection, call, &extraction->error);
}

static bool choose_calls(struct extraction *extraction, struct error *error) {
    const struct extract_inputs *inputs = &extraction->inputs;
    struct monitor_listener listener = {
        .context = extraction, .stream_ended = stream_ended, .call_ended = call_ended};
    struct monitor *monitor = monitor_create(&extraction->measure.settings, &listener, error);
    struct capture_source *source = monitor ? capture_open_files(inputs->paths, inputs->count,
                                                                 extraction->measure.filter, error)
                                            : NULL;
    struct measure_loop loop = {.source = source, .monitor = monitor, .shows_progress = true};
    bool done = source && measure_loop_run(&loop, error);
    if (done)
        extraction->span = monitor_span(monitor);
    capture_close(source);
    monitor_destroy(monitor);
    if (extraction->has_failed)
        *error = extraction->error;
    return done && !extraction->has_failed;
}

// SIP from before the span stays, since it tells Wireshark which packets are RTP.
static bool wants(void *context, const struct datagram *datagram) {
    const struct extraction *extraction = context;
    if (datagram->time_ns >= extraction->span.to_ns)
        return false;
    enum selected selected = call_selection_holds(extraction->selection, datagram);
    return selected == SELECTED_SIGNALLING ||
           (selected == SELECTED_MEDIA && datagram->time_ns >= extraction->span.from_ns);
}

static int extract(struct extraction *extraction) {
    struct error error;
    extraction->selection = call_selection_create(&error);
    if (!extraction->selection || !choose_calls(extraction, &error))
        return message_error(&error);
    struct capture_excerpt excerpt = {.paths = extraction->inputs.paths,
                                      .path_count = extraction->inputs.count,
                                      .filter = extraction->measure.filter,
                                      .wants = wants,
                                      .context = extraction,
                                      .output_path = extraction->output_path};
    uint64_t packets = 0;
    if (extraction->calls + extraction->streams > 0 &&
        !capture_write_excerpt(&excerpt, &packets, &error))
        return message_error(&error);
    if (packets == 0)
        return message_failure("no call or stream matches, so nothing was written; 'rtpgauge "
                               "calls' lists the calls");
    uint64_t count = extraction->calls ? extraction->calls : extraction->streams;
    message_note("wrote %s packet%s of %s %s%s to %s", figure_count(packets).text,
                 figure_plural(packets), figure_count(count).text,
                 extraction->calls ? "call" : "stream", figure_plural(count),
                 strcmp(excerpt.output_path, "-") == 0 ? "standard output" : excerpt.output_path);
    return STATUS_DONE;
}

static int check_usage(const struct invocation *invocation, const char *output_path) {
    if (invocation->argument_count == 0)
        return message_usage("extract needs a capture; name a file, or - for standard input");
    if (!output_path)
        return message_usage("extract needs a file to write; give -o FILE");
    if (strcmp(output_path, "-") == 0 && isatty(STDOUT_FILENO))
        return message_usage("a capture is not for a terminal; give -o FILE, or add a pipe");
    if (extract_would_overwrite(invocation->arguments, invocation->argument_count, output_path))
        return message_usage("writing to %s would overwrite the input; name another file with -o",
                             output_path);
    return STATUS_DONE;
}

static int run(int argc, char **argv) {
    struct extraction extraction = {.measure = measure_defaults()};
    const struct option_group groups[] = {{"Which calls", choice_specs, &extraction},
                                          {"When", measure_period_specs, &extraction.measure},
                                          {"Output", output_specs, &extraction},
                                          {0}};
    struct invocation invocation;
    if (!options_parse(&command_extract, groups, argc, argv, &invocation))
        return invocation.status;
    int status = check_usage(&invocation, extraction.output_path);
    if (status == STATUS_DONE)
        status = measure_prepare(&extraction.measure);
    struct error error;
    if (status == STATUS_DONE)
        status = extract_inputs_open(&extraction.inputs, invocation.arguments,
                                     invocation.argument_count, &error)
                     ? extract(&extraction)
                     : message_error(&error);
    call_selection_destroy(extraction.selection);
    extract_inputs_close(&extraction.inputs);
    measure_release(&extraction.measure);
    return status;
}

const struct command command_extract = {
    .name = "extract",
    .summary = "Write the packets of some calls to a capture of their own",
    .synopsis = "FILE... -o OUT [OPTION]...",
    .description =
        "Copies the SIP, RTP and RTCP of the chosen calls, unchanged and with their times, "
        "fragments and TCP segments included. With no choice it copies every call and stream. "
        "The copy holds the speech, and the numbers of the parties.",
    .examples = "# One call, for the carrier\n"
                "rtpgauge extract trunk.pcap --match +15550100 -o call.pcap\n"
                "# The calls of two minutes\n"
                "rtpgauge extract trunk-*.pcap --since 14:05 --until 14:07 -o part.pcap",
    .run = run,
};
