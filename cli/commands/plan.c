#include "cli/commands/plan/report.h"
#include "cli/options/traffic.h"

#define SETTING(member) offsetof(struct settings, member)

static const double LEAST_BLOCKING = 1e-9;

struct settings {
    struct traffic_settings shared;
    struct plan_report report;
};

static const struct option_spec question_options[] = {
    {"link-rate", 0, "RATE", value_link_rate, SETTING(shared.traffic.link_bps),
     "find the most calls that fit on this rate, such as 2M"},
    {"calls", 0, "COUNT", traffic_value_calls, SETTING(shared.traffic.calls),
     "find the least rate for so many calls; with --link-rate, tell whether they fit"},
    {"priority-rate", 0, "RATE", value_link_rate, SETTING(shared.traffic.priority_bps),
     "calls are served first and policed to this rate; ask what fits that class (default: one "
     "queue)"},
    {"buffer", 0, "SIZE", traffic_value_buffer, SETTING(shared.traffic.buffer),
     TRAFFIC_BUFFER_HELP},
    {0}};

static const struct option_spec target_options[] = {
    {"max-loss", 0, "SHARE", value_loss, SETTING(report.targets.max_loss),
     "of the calls, and of all the traffic (default: 1%)"},
    {"max-delay", 0, "TIME", value_delay, SETTING(report.targets.max_delay_s),
     "99th percentile of the calls' queueing (default: 50ms)"},
    {"max-utilization", 0, "SHARE", value_share, SETTING(report.targets.max_utilization),
     "on average (default: 100%, so that loss and delay decide)"},
    {"max-blocking", 0, "SHARE", value_loss, SETTING(report.max_blocking),
     "of the calls offered with --erlangs (default: 1%)"},
    {0}};

static bool answer(struct traffic *traffic, struct plan_report *report, struct error *error) {
    const struct plan_targets *targets = &report->targets;
    if (traffic->link_bps == 0) {
        report->question = PLAN_ASK_RATE;
        if (traffic->calls == 0)
            traffic->calls = plan_trunks(traffic->erlangs, report->max_blocking);
        return plan_least_rate(traffic, targets, &report->plan, error);
    }
    report->question = traffic->calls > 0 ? PLAN_ASK_WHETHER : PLAN_ASK_CALLS;
    return (traffic->calls > 0 ? plan_assess : plan_most_calls)(traffic, targets, &report->plan,
                                                                error);
}

static bool count_always_up(struct plan_report *report, struct error *error) {
    struct traffic steady = report->plan.traffic;
    struct plan plan;
    steady.erlangs = 0;
    if (!plan_most_calls(&steady, &report->targets, &plan, error))
        return false;
    report->calls_always_up = plan.point.calls;
    return true;
}

static int run(int argc, char **argv) {
    struct settings settings = {
        .shared = traffic_settings_default(),
        .report = {.targets = {.max_loss = 0.01, .max_delay_s = 0.05, .max_utilization = 1},
                   .max_blocking = 0.01}};
    const struct option_group groups[] = {
        {"Link", question_options, &settings},
        {"Calls", traffic_call_options, &settings.shared},
        {"Data and video", traffic_background_options, &settings.shared},
        {"Targets", target_options, &settings},
        {0}};
    struct invocation invocation;
    if (!options_parse(&command_plan, groups, argc, argv, &invocation))
        return invocation.status;
    if (invocation.argument_count > 0)
        return message_usage(
            "'%s' is not an option; write the question like --link-rate 2M or --calls 30",
            invocation.arguments[0]);
    int status = traffic_settings_finish(&settings.shared);
    if (status != STATUS_DONE)
        return status;
    struct traffic *traffic = &settings.shared.traffic;
    if (traffic->link_bps == 0 && traffic->calls == 0 && traffic->erlangs == 0)
        return message_usage("nothing to plan for; give --link-rate, --calls or --erlangs");
    if (traffic->priority_bps > 0 && traffic->link_bps == 0)
        return message_usage(
            "--priority-rate needs --link-rate; --calls alone gives the rate that a class needs");
    if (settings.report.max_blocking < LEAST_BLOCKING)
        return message_usage("some calls are always blocked; give a --max-blocking like 0.1%%");
    struct error error;
    if (!answer(traffic, &settings.report, &error) ||
        (traffic->erlangs > 0 && !count_always_up(&settings.report, &error)))
        return message_error(&error);
    return plan_report_write(&settings.report, &invocation.output);
}

const struct command command_plan = {
    .name = "plan",
    .summary = "Tell how many calls fit on a link, or what link calls need",
    .synopsis = "--link-rate RATE [OPTION]...\n"
                "--calls COUNT [OPTION]...\n"
                "--erlangs NUMBER [OPTION]...",
    .description = "Plans one direction of one link from the queueing models, and names the "
                   "target that binds.",
    .examples = "rtpgauge plan --link-rate 2M --codec g729 --silence --buffer 64p\n"
                "# The link for 50 mixed calls beside data\n"
                "rtpgauge plan --calls 50 --codec g711:70%,opus:30% --data 1M\n"
                "# The trunks and the link for a busy hour, with curves\n"
                "rtpgauge plan --erlangs 40 --max-blocking 0.5% --format html -o plan.html",
    .formats = FORMAT_ALL,
    .run = run,
};
