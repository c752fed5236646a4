// rtpgauge calls: which calls were bad, in which direction, when and why.
#include "cli/commands/analyze/analysis.h"

static const struct option_spec output_specs[] = {
    {"full", 0, NULL, value_switch, offsetof(struct results, shows_calls_in_full),
     "give each call in full, as --match does; for calls without SIP"},
    {0}};

static int run(int argc, char **argv) {
    struct analysis analysis = {
        .measure = measure_defaults(), .rows = &report_calls, .results = {.is_of_calls = true}};
    const struct option_group groups[] = {
        {"Packets and streams", measure_stream_specs, &analysis.measure},
        {"When", measure_period_specs, &analysis.measure},
        {"The link", measure_link_specs, &analysis.measure},
        {"Output", output_specs, &analysis.results},
        {0}};
    struct invocation invocation;
    if (!options_parse(&command_calls, groups, argc, argv, &invocation))
        return invocation.status;
    return analysis_run(&analysis, &invocation);
}

const struct command command_calls = {
    .name = "calls",
    .summary = "List the calls in captures, the worst first, with their problems",
    .synopsis = "FILE... [OPTION]...",
    .description =
        "Gives a line for each call and failed attempt. With --match it gives each call in full: "
        "its problems with their likely causes, its SIP exchange, and the loss, jitter and MOS of "
        "both directions over time. Times are in the zone of TZ.",
    .examples = "rtpgauge calls trunk.pcap\n"
                "# One customer's calls in full, with how busy the link was\n"
                "rtpgauge calls trunk.pcap --match +15550100 --link-rate 2M\n"
                "rtpgauge calls trunk-*.pcap --since 14:00 --until 14:30 -o calls.html",
    .formats = FORMAT_ALL,
    .run = run,
};
