#include "cli/commands/plan/report.h"

#include "base/array.h"
#include "cli/render/document.h"
#include "cli/render/phrase.h"
#include "models/plan/figures.h"
#include "models/plan/priority.h"

#include <math.h>

static const struct {
    const char *key, *phrase;
} LIMITS[] = {
    [PLAN_LIMIT_RATE] = {"rate", "the mean traffic would fill the link"},
    [PLAN_LIMIT_UTILIZATION] = {"utilization", "the utilization would pass its target"},
    [PLAN_LIMIT_LOSS] = {"loss", "the loss would be too near its target, or over it"},
    [PLAN_LIMIT_DELAY] = {"delay", "the delay would be too near its target, or over it"},
    [PLAN_LIMIT_NONE] = {"none", "no target binds"},
};

// Where the calls are, such as "2 Mbit/s" or "a priority class of 600 kbit/s".
static struct phrase place_of(const struct traffic *traffic, bool starts_sentence) {
    if (traffic->priority_bps > 0)
        return phrase_printf("%s priority class of %s", starts_sentence ? "A" : "a",
                             figure_rate(traffic->priority_bps).text);
    return phrase_of(figure_rate(traffic->link_bps).text);
}

// The calls that are let in are well served, but too many are turned away.
static bool add_blocking_summary(struct document *document, const struct plan_report *report) {
    const struct plan *plan = &report->plan;
    const struct traffic *traffic = &plan->traffic;
    size_t calls = plan->point.calls;
    bool fits = plan->limit == PLAN_LIMIT_NONE;
    if (!(plan->point.blocking > report->max_blocking) || calls == 0 ||
        (report->question == PLAN_ASK_WHETHER && !fits) ||
        (report->question == PLAN_ASK_CALLS && fits))
        return false;
    struct figure count = figure_count(calls), blocked = figure_share(plan->point.blocking);
    struct figure needed = figure_count(plan_trunks(traffic->erlangs, report->max_blocking));
    if (report->question == PLAN_ASK_CALLS)
        document_summary(document,
                         "%s is too small for %g erlangs: %s of the calls would be blocked. It has "
                         "room for %s, and %s are needed.",
                         place_of(traffic, true).text, traffic->erlangs, blocked.text, count.text,
                         needed.text);
    else
        document_summary(document,
                         "A limit of %s call%s is too low for %g erlangs: %s would be blocked, and "
                         "%s are needed. That limit %s %s.",
                         count.text, figure_plural(calls), traffic->erlangs, blocked.text,
                         needed.text, report->question == PLAN_ASK_RATE ? "needs" : "fits on",
                         place_of(traffic, false).text);
    return true;
}

static void add_summary(struct document *document, const struct plan_report *report) {
    const struct plan *plan = &report->plan;
    size_t calls = plan->point.calls;
    struct figure count = figure_count(calls);
    struct phrase rate = place_of(&plan->traffic, false);
    const char *plural = figure_plural(calls), *verb = calls == 1 ? "s" : "";
    const char *why = LIMITS[plan->limit].phrase;
    if (plan->limit == PLAN_LIMIT_RATE && plan->traffic.priority_bps > 0)
        why = "the calls would fill the class";
    bool fits = plan->limit == PLAN_LIMIT_NONE;
    if (report->question == PLAN_ASK_RATE)
        document_summary(document, "%s call%s need%s %s. On a slower link, %s.", count.text, plural,
                         verb, rate.text, why);
    else if (report->question == PLAN_ASK_WHETHER && !fits)
        document_summary(document, "%s is too slow for %s call%s: %s.",
                         place_of(&plan->traffic, true).text, count.text, plural, why);
    else if (report->question == PLAN_ASK_WHETHER)
        document_summary(document, "%s call%s fit%s on %s.", count.text, plural, verb, rate.text);
    else if (fits)
        document_summary(document,
                         "All %g erlangs fit on %s. A limit of %s call%s blocks next to none.",
                         plan->traffic.erlangs, rate.text, count.text, plural);
    else if (calls == 0)
        document_summary(document, "No call fits on %s: %s.", rate.text, why);
    else
        document_summary(document, "%s call%s fit%s on %s. With one more, %s.", count.text, plural,
                         verb, rate.text, why);
}

static void add_answer(struct document *document, const struct plan_report *report) {
    const struct plan *plan = &report->plan;
    const struct traffic *traffic = &plan->traffic;
    document_section(document, NULL, "Plan");
    document_number(document, "calls", "Calls", UNIT_COUNT, (double)plan->point.calls);
    document_number(document, "link_bps", "Link rate", UNIT_BPS, traffic->link_bps);
    if (traffic->priority_bps > 0)
        document_number(document, "priority_bps", "Priority rate", UNIT_BPS, traffic->priority_bps);
    if (traffic->buffer.unit == BUFFER_PACKETS)
        document_number(document, "buffer_packets", "Buffer, in packets", UNIT_COUNT,
                        traffic->buffer.size);
    else
        document_number(document, "buffer_bytes", "Buffer", UNIT_BYTES,
                        round(traffic_buffer_bytes(traffic)));
    if (report->question == PLAN_ASK_WHETHER)
        document_flag(document, "fits", "Fits", plan->limit == PLAN_LIMIT_NONE);
    document_text(document, "limit", "Limit that binds", LIMITS[plan->limit].key);
    document_number(document, "utilization", "Utilization", UNIT_SHARE, plan->point.utilization);
    if (traffic->priority_bps > 0)
        document_number(document, "priority_utilization", "Of the priority class", UNIT_SHARE,
                        plan->point.priority_utilization);
    // Without a call there are no packets to lose, and 0% would speak well of an overloaded link.
    bool has_calls = plan->point.calls > 0;
    document_number(document, "loss", "Loss", UNIT_SHARE,
                    has_calls ? plan->point.quality.loss : NAN);
    document_number(document, "late_share", "Late packets", UNIT_SHARE,
                    has_calls ? plan->point.quality.late : NAN);
    if (traffic->erlangs > 0) {
        document_number(document, "blocking", "Calls blocked", UNIT_SHARE, plan->point.blocking);
        document_number(document, "calls_needed", "Calls for the blocking target", UNIT_COUNT,
                        (double)plan_trunks(traffic->erlangs, report->max_blocking));
        document_number(document, "calls_always_up", "Calls that fit if always up", UNIT_COUNT,
                        (double)report->calls_always_up);
    }
    document_section(document, NULL, "Targets");
    document_number(document, "max_loss", "Loss", UNIT_SHARE, report->targets.max_loss);
    document_number(document, "max_delay_s", "Queueing, for 99% of packets", UNIT_SECONDS,
                    report->targets.max_delay_s);
    document_number(document, "max_utilization", "Utilization", UNIT_SHARE,
                    report->targets.max_utilization);
    if (traffic->erlangs > 0)
        document_number(document, "max_blocking", "Calls blocked", UNIT_SHARE,
                        report->max_blocking);
}

static void add_models(struct document *document, const struct plan_report *report) {
    const struct traffic *traffic = &report->plan.traffic;
    const struct traffic queue = traffic->priority_bps > 0 ? priority_policer(traffic) : *traffic;
    struct plan_figures figures = plan_figures_of(&queue, report->targets.max_delay_s);
    if (traffic->priority_bps > 0) // a policer drops as that queue would, but delays nothing
        figures.ndd1_late = figures.fluid.late = figures.mmpp_delay_s = NAN;
    document_section(document, "models", "Each model alone, with all the calls up");
    document_number(document, "ndd1_late_share", "ndd1: late, by collisions", UNIT_SHARE,
                    figures.ndd1_late);
    document_number(document, "fluid_late_share", "fluid: late, by backlog", UNIT_SHARE,
                    figures.fluid.late);
    document_number(document, "fluid_loss", "fluid: loss, by backlog", UNIT_SHARE,
                    figures.fluid.loss);
    document_number(document, "mmdp_loss", "mmdp: loss, upper estimate", UNIT_SHARE,
                    figures.mmdp_loss);
    document_number(document, "mmpp_mean_delay_s", "mmpp: mean delay", UNIT_SECONDS,
                    figures.mmpp_delay_s);
}

static void add_curve(struct document *document, const struct plan_report *report) {
    const struct plan *plan = &report->plan;
    bool offered = plan->traffic.erlangs > 0;
    document_table(document, "curve", "Other numbers of calls on this link");
    for (size_t i = 0; i < plan->curve_count; i++) {
        const struct plan_point *point = &plan->curve[i];
        document_row(document);
        document_number(document, "calls", "Calls", UNIT_COUNT, (double)point->calls);
        document_number(document, "utilization", "Offered load", UNIT_SHARE, point->utilization);
        document_number(document, "loss", "Loss", UNIT_SHARE, point->quality.loss);
        document_number(document, "late_share", "Late packets", UNIT_SHARE, point->quality.late);
        if (offered)
            document_number(document, "blocking", "Calls blocked", UNIT_SHARE, point->blocking);
    }
    struct document_chart charts[] = {
        {.title = "Loss", .y = {"loss"}, .limit = report->targets.max_loss},
        {.title = "Packets over the delay target", .y = {"late_share"}, .limit = PLAN_LATE_SHARE},
        {.title = "Calls blocked", .y = {"blocking"}, .limit = report->max_blocking}};
    for (size_t i = 0; i < COUNT_OF(charts) - !offered; i++) {
        charts[i].x = "calls";
        charts[i].log_y = true;
        document_chart(document, &charts[i]);
    }
    document_hide_rows(document);
}

static void add_codecs(struct document *document, const struct traffic *traffic) {
    document_table(document, "codecs", "One direction of each call, with its headers");
    for (size_t type = 0; type < traffic->mix.count; type++) {
        const struct call_type *call = &traffic->mix.types[type];
        document_row(document);
        document_text(document, "codec", "Codec", call->codec->name);
        document_number(document, "calls", "Calls", UNIT_COUNT,
                        (double)call_mix_apportion(&traffic->mix, traffic->calls, type));
        document_number(document, "packet_s", "Packet time", UNIT_SECONDS, call->packet_s);
        document_number(document, "packet_bytes", "Packet", UNIT_BYTES, call_packet_bytes(call));
        document_number(document, "talk_bps", "Talking", UNIT_BPS, call_talk_bps(call));
        document_number(document, "mean_bps", "Mean", UNIT_BPS, call_mean_bps(call));
    }
}

static void add_notes(struct document *document, const struct plan_report *report) {
    const struct plan *plan = &report->plan;
    document_note(
        document,
        "The plan puts backlog and collisions in one queue. For safety it uses at most "
        "%.0f%% of the loss and of the late packets that the targets allow. Signalling and "
        "RTCP are not counted.",
        PLAN_MARGIN * 100);
    if (plan->traffic.priority_bps > 0)
        document_note(document,
                      "The policer allows a burst of %g ms. The targets hold for the calls alone, "
                      "whatever the other traffic loses.",
                      TRAFFIC_POLICER_BURST_S * 1e3);
    if (plan->traffic.priority_bps > 0 && traffic_background_bps(&plan->traffic) == 0)
        document_note(
            document,
            "A call also waits for a data packet that has started; give --data to count that.");
    if (plan->traffic.priority_bps == 0 && plan->traffic.data.bps > 0)
        document_note(document,
                      "Data is taken as Poisson arrivals at a fixed rate. TCP is burstier, and "
                      "grows to fill the link unless it is shaped.");
    if (plan->traffic.erlangs > 0 && plan->point.calls > report->calls_always_up)
        document_note(document,
                      "The targets hold on average over the busy hour, but not while more than %zu "
                      "calls are up.",
                      report->calls_always_up);
    if (plan->point.blocking > report->max_blocking)
        document_note(document,
                      "This blocks %s of the offered calls. Give --erlangs alone to find the "
                      "rate that meets --max-blocking.",
                      figure_share(plan->point.blocking).text);
}

int plan_report_write(const struct plan_report *report, struct output *output) {
    struct document *document = document_create("Capacity plan");
    if (!add_blocking_summary(document, report))
        add_summary(document, report);
    add_answer(document, report);
    add_models(document, report);
    add_curve(document, report);
    add_codecs(document, &report->plan.traffic);
    add_notes(document, report);
    return document_finish(document, output);
}
