// rtpgauge analyze: a report on capture files.
#include "cli/commands/analyze/analysis.h"

static const struct option_spec output_specs[] = {
    {"all", 'a', NULL, value_switch, offsetof(struct analysis, shows_all),
     "in text, give every stream, path and call, not only the worst"},
    {"rows", 0, "streams|windows|paths|calls", report_parse_part, offsetof(struct analysis, rows),
     "what a row of CSV is (default: streams)"},
    {0}};

static int run(int argc, char **argv) {
    struct analysis analysis = {.measure = measure_defaults()};
    const struct option_group groups[] = {
        MEASURE_GROUPS(&analysis.measure), {"Output", output_specs, &analysis}, {0}};
    struct invocation invocation;
    if (!options_parse(&command_analyze, groups, argc, argv, &invocation))
        return invocation.status;
    if (analysis.rows && invocation.output.format != FORMAT_CSV)
        return message_usage("--rows chooses the rows of CSV; add --format csv");
    return analysis_run(&analysis, &invocation);
}

const struct command command_analyze = {
    .name = "analyze",
    .summary = "Report on captures: calls, streams, the link's load, a verdict",
    .synopsis = "FILE... [OPTION]...",
    .description =
        "Finds the RTP streams in pcap or pcapng files, plain or compressed with gzip or zstd, "
        "and measures their jitter, loss and quality. From their delays it reads how busy the "
        "bottleneck before the capture point was, and whether one more call fits. Several files "
        "are one rotated capture, and - is standard input.",
    .examples = "rtpgauge analyze call.pcap --link-rate 2M\n"
                "rtpgauge analyze trunk-*.pcap.gz --links links.csv -o report.html\n"
                "rtpgauge analyze call.pcap --format csv --rows windows\n"
                "# -s 128 keeps the speech out, but cuts SIP off, and with it the calls' names\n"
                "tcpdump -i eth0 -s 128 -w - udp | rtpgauge analyze - --format ndjson",
    .formats = FORMAT_ALL,
    .run = run,
};
