#include "cli/traffic/plan_report.h"

#include "base/array.h"
#include "cli/sheet/sheet.h"
#include "models/plan/figures.h"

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

static void add_summary(struct sheet *sheet, const struct plan_report *report) {
    const struct plan *plan = &report->plan;
    size_t calls = plan->point.calls;
    struct figure count = figure_count(calls), rate = figure_rate(plan->traffic.link_bps);
    const char *plural = figure_plural(calls), *verb = calls == 1 ? "s" : "";
    const char *why = LIMITS[plan->limit].phrase;
    bool fits = plan->limit == PLAN_LIMIT_NONE;
    if (report->question == PLAN_ASK_RATE)
        sheet_summary(sheet, "%s call%s need%s %s. On a slower link, %s.", count.text, plural, verb,
                      rate.text, why);
    else if (report->question == PLAN_ASK_WHETHER && !fits)
        sheet_summary(sheet, "%s is too slow for %s call%s: %s.", rate.text, count.text, plural,
                      why);
    else if (report->question == PLAN_ASK_WHETHER)
        sheet_summary(sheet, "%s call%s fit%s on %s.", count.text, plural, verb, rate.text);
    else if (fits)
        sheet_summary(sheet, "All %g erlangs fit on %s. A limit of %s call%s blocks next to none.",
                      plan->traffic.erlangs, rate.text, count.text, plural);
    else if (calls == 0)
        sheet_summary(sheet, "No call fits on %s: %s.", rate.text, why);
    else
        sheet_summary(sheet, "%s call%s fit%s on %s. With one more, %s.", count.text, plural, verb,
                      rate.text, why);
}

static void add_answer(struct sheet *sheet, const struct plan_report *report) {
    const struct plan *plan = &report->plan;
    const struct traffic *traffic = &plan->traffic;
    sheet_section(sheet, NULL, "Plan");
    sheet_number(sheet, "calls", "Calls", UNIT_COUNT, (double)plan->point.calls);
    sheet_number(sheet, "link_bps", "Link rate", UNIT_BPS, traffic->link_bps);
    if (traffic->buffer.unit == BUFFER_PACKETS)
        sheet_number(sheet, "buffer_packets", "Buffer, in packets", UNIT_COUNT,
                     traffic->buffer.size);
    else
        sheet_number(sheet, "buffer_bytes", "Buffer", UNIT_BYTES,
                     round(traffic_buffer_bytes(traffic)));
    if (report->question == PLAN_ASK_WHETHER)
        sheet_flag(sheet, "fits", "Fits", plan->limit == PLAN_LIMIT_NONE);
    sheet_text(sheet, "limit", "Limit that binds", LIMITS[plan->limit].key);
    sheet_number(sheet, "utilization", "Utilization", UNIT_SHARE, plan->point.utilization);
    // Without a call there are no packets to lose, and 0% would speak well of an overloaded link.
    bool has_calls = plan->point.calls > 0;
    sheet_number(sheet, "loss", "Loss", UNIT_SHARE, has_calls ? plan->point.quality.loss : NAN);
    sheet_number(sheet, "late_share", "Late packets", UNIT_SHARE,
                 has_calls ? plan->point.quality.late : NAN);
    if (traffic->erlangs > 0) {
        sheet_number(sheet, "blocking", "Calls blocked", UNIT_SHARE, plan->point.blocking);
        sheet_number(sheet, "calls_needed", "Calls for the blocking target", UNIT_COUNT,
                     (double)plan_trunks(traffic->erlangs, report->max_blocking));
        sheet_number(sheet, "calls_always_up", "Calls that fit if always up", UNIT_COUNT,
                     (double)report->calls_always_up);
    }
    sheet_section(sheet, NULL, "Targets");
    sheet_number(sheet, "max_loss", "Loss", UNIT_SHARE, report->targets.max_loss);
    sheet_number(sheet, "max_delay_s", "Queueing, for 99% of packets", UNIT_SECONDS,
                 report->targets.max_delay_s);
    sheet_number(sheet, "max_utilization", "Utilization", UNIT_SHARE,
                 report->targets.max_utilization);
    if (traffic->erlangs > 0)
        sheet_number(sheet, "max_blocking", "Calls blocked", UNIT_SHARE, report->max_blocking);
}

static void add_models(struct sheet *sheet, const struct plan_report *report) {
    struct plan_figures figures =
        plan_figures_of(&report->plan.traffic, report->targets.max_delay_s);
    sheet_section(sheet, "models", "Each model alone, with all the calls up");
    sheet_number(sheet, "ndd1_late_share", "ndd1: late, by collisions", UNIT_SHARE,
                 figures.ndd1_late);
    sheet_number(sheet, "fluid_late_share", "fluid: late, by backlog", UNIT_SHARE,
                 figures.fluid.late);
    sheet_number(sheet, "fluid_loss", "fluid: loss, by backlog", UNIT_SHARE, figures.fluid.loss);
    sheet_number(sheet, "mmdp_loss", "mmdp: loss, upper estimate", UNIT_SHARE, figures.mmdp_loss);
    sheet_number(sheet, "mmpp_mean_delay_s", "mmpp: mean delay", UNIT_SECONDS,
                 figures.mmpp_delay_s);
}

static void add_curve(struct sheet *sheet, const struct plan_report *report) {
    const struct plan *plan = &report->plan;
    bool offered = plan->traffic.erlangs > 0;
    sheet_table(sheet, "curve", "Other numbers of calls on this link");
    sheet_column(sheet, "calls", "Calls", UNIT_COUNT);
    sheet_column(sheet, "utilization", "Offered load", UNIT_SHARE);
    sheet_column(sheet, "loss", "Loss", UNIT_SHARE);
    sheet_column(sheet, "late_share", "Late packets", UNIT_SHARE);
    if (offered)
        sheet_column(sheet, "blocking", "Calls blocked", UNIT_SHARE);
    for (size_t i = 0; i < plan->curve_count; i++) {
        const struct plan_point *point = &plan->curve[i];
        sheet_cell(sheet, (double)point->calls);
        sheet_cell(sheet, point->utilization);
        sheet_cell(sheet, point->quality.loss);
        sheet_cell(sheet, point->quality.late);
        if (offered)
            sheet_cell(sheet, point->blocking);
    }
    struct sheet_chart charts[] = {
        {.title = "Loss", .y = {"loss"}, .limit = report->targets.max_loss},
        {.title = "Packets over the delay target", .y = {"late_share"}, .limit = PLAN_LATE_SHARE},
        {.title = "Calls blocked", .y = {"blocking"}, .limit = report->max_blocking}};
    for (size_t i = 0; i < COUNT_OF(charts) - !offered; i++) {
        charts[i].x = "calls";
        charts[i].log_y = true;
        sheet_chart(sheet, &charts[i]);
    }
    sheet_hide_rows(sheet);
}

static void add_codecs(struct sheet *sheet, const struct traffic *traffic) {
    sheet_table(sheet, "codecs", "One direction of each call, with its headers");
    sheet_column(sheet, "codec", "Codec", UNIT_NONE);
    sheet_column(sheet, "calls", "Calls", UNIT_COUNT);
    sheet_column(sheet, "packet_s", "Packet time", UNIT_SECONDS);
    sheet_column(sheet, "packet_bytes", "Packet", UNIT_BYTES);
    sheet_column(sheet, "talk_bps", "Talking", UNIT_BPS);
    sheet_column(sheet, "mean_bps", "Mean", UNIT_BPS);
    for (size_t type = 0; type < traffic->mix.count; type++) {
        const struct call_type *call = &traffic->mix.types[type];
        sheet_cell_text(sheet, call->codec->name);
        sheet_cell(sheet, (double)call_mix_apportion(&traffic->mix, traffic->calls, type));
        sheet_cell(sheet, call->packet_s);
        sheet_cell(sheet, call_packet_bytes(call));
        sheet_cell(sheet, call_talk_bps(call));
        sheet_cell(sheet, call_mean_bps(call));
    }
}

static void add_notes(struct sheet *sheet, const struct plan_report *report) {
    const struct plan *plan = &report->plan;
    sheet_note(sheet,
               "The plan puts backlog and collisions in one FIFO queue. For safety it uses at most "
               "%.0f%% of the loss and of the late packets that the targets allow. Signalling and "
               "RTCP are not counted.",
               PLAN_MARGIN * 100);
    if (plan->traffic.data.bps > 0)
        sheet_note(sheet, "Data is taken as Poisson arrivals at a fixed rate. TCP is burstier, and "
                          "grows to fill the link unless it is shaped.");
    if (plan->traffic.erlangs > 0 && plan->point.calls > report->calls_always_up)
        sheet_note(sheet,
                   "The targets hold on average over the busy hour, but not while more than %zu "
                   "calls are up.",
                   report->calls_always_up);
    if (plan->point.blocking > report->max_blocking)
        sheet_note(sheet,
                   "This blocks %s of the offered calls. Give --erlangs alone to find the "
                   "rate that meets --max-blocking.",
                   figure_share(plan->point.blocking).text);
}

int plan_report_write(const struct plan_report *report, struct output *output) {
    struct sheet *sheet = sheet_create("Capacity plan");
    add_summary(sheet, report);
    add_answer(sheet, report);
    add_models(sheet, report);
    add_curve(sheet, report);
    add_codecs(sheet, &report->plan.traffic);
    add_notes(sheet, report);
    return sheet_finish(sheet, output);
}
