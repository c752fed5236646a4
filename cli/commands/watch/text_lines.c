#include "cli/commands/watch/text_lines.h"

#include "cli/render/figure.h"
#include "cli/render/text.h"
#include "cli/report/call_wording.h"
#include "rtp/calls/sentence.h"

// After the time and the path: streams, load, interval, loss, jitter, verdict and room.
#define COLUMNS_FORMAT " %4s %4s %-7s %6s %8s %-7s %5s\n"

enum {
    PATH_COLUMNS = 23,
    INDENT = 2,
};

static void put_sentence(void *file, const char *sentence) {
    text_put_wrapped(file, sentence, 0, INDENT);
}

void text_lines_window(FILE *file, const struct path_report *report, int64_t end_ns,
                       bool verdict_is_new, struct phrase *day) {
    struct phrase heading = phrase_printf("%s\n%-8s", clock_format(end_ns, CLOCK_DATE).text,
                                          clock_format(end_ns, CLOCK_OFFSET).text);
    if (strcmp(heading.text, day->text) != 0)
        fprintf(file, "%s %-*s" COLUMNS_FORMAT, heading.text, PATH_COLUMNS, "Path", "RTP", "Busy",
                "Range", "Loss", "Jitter", "Verdict", "Room");
    *day = heading;
    fprintf(file, "%s ", clock_format(end_ns, CLOCK_TIME).text);
    char text[PATH_NAME_BYTES];
    text_put_padded(file, text_fit(report->name, PATH_COLUMNS, text, sizeof text), -PATH_COLUMNS);
    fprintf(file, COLUMNS_FORMAT, figure_fixed((double)report->streams, 0).text,
            figure_percent(report->load.utilization, 0).text, wording_range(&report->load).text,
            figure_percent(span_figures_of(report).loss_share, 1).text,
            figure_seconds(report->jitter_mean_s).text, verdict_name(report->admission.verdict),
            wording_room(report).text);
    if (verdict_is_new) {
        fprintf(file, "%*s", INDENT, "");
        text_put_wrapped(file, wording_reason(&report->admission).text, INDENT, INDENT);
    }
}

static void put_stream(void *file, const struct rtp_stream *stream, const char *path) {
    (void)path;
    if (!rtp_stream_matched(stream))
        return;
    struct rtp_stream_report report;
    rtp_stream_report(stream, &report);
    struct phrase phrase = phrase_printf(
        "Stream %s ended after %s: %s, %s packets, %s lost", wording_flow(&report.flow, "->").text,
        figure_seconds(report.duration_s).text, wording_codec(&report).text,
        figure_count(report.packets).text, figure_count(report.lost).text);
    if (!isnan(report.jitter_mean_ms))
        sentence_add(phrase.text, ", jitter %s ms", figure_fixed(report.jitter_mean_ms, 2).text);
    if (!isnan(report.quality.mos))
        sentence_add(phrase.text, ", MOS %s", wording_mos(&report.quality).text);
    if (report.call_id[0])
        sentence_add(phrase.text, ", Call-ID %s", report.call_id);
    sentence_add(phrase.text, ".");
    put_sentence(file, phrase.text);
}

static void put_path(void *file, const struct path_report *whole) {
    struct phrase phrase = phrase_printf(
        "Path %s ended after %s and %s stream%s. Utilization: %s. Last verdict: %s. %s",
        whole->name, figure_seconds(whole->duration_s).text, figure_count(whole->streams).text,
        figure_plural(whole->streams), wording_load(&whole->load).text,
        verdict_name(whole->admission.verdict), wording_reason(&whole->admission).text);
    put_sentence(file, phrase.text);
}

static void put_call(void *file, const struct call_report *call) {
    if (!call->matched)
        return;
    struct phrase phrase = phrase_printf("Call from %s ended: %s", wording_call(call).text,
                                         wording_call_course(call).text);
    if (!isnan(call->mos))
        sentence_add(phrase.text, ", MOS %.2f", call->mos);
    if (call->problem_count && call->outcome != CALL_FAILED)
        sentence_add(phrase.text, "; problems: %s", wording_call_result(call).text);
    if (call->call_id[0])
        sentence_add(phrase.text, "; Call-ID %s", call->call_id);
    sentence_add(phrase.text, ".");
    put_sentence(file, phrase.text);
}

static void put_problem(void *file, const struct call_report *call,
                        const struct call_problem *problem) {
    if (!call->matched)
        return;
    put_sentence(
        file, phrase_printf(
                  "Problem (%s) since %s in the call from %s:", wording_problem_kind(problem->kind),
                  clock_format(problem->start_ns, CLOCK_TIME).text, wording_call(call).text)
                  .text);
    fprintf(file, "%*s", INDENT, "");
    text_put_wrapped(file, call_problem_sentence(problem).text, INDENT, INDENT);
}

struct monitor_listener text_lines_listener(FILE *file) {
    return (struct monitor_listener){file, NULL, put_stream, put_path, put_call, put_problem};
}

void text_lines_capture(FILE *file, const struct totals *totals) {
    struct phrase phrase = phrase_printf(
        "Captured %s packet%s, %s of them RTP; the kernel dropped %s.",
        figure_count(totals->capture.packets).text, figure_plural(totals->capture.packets),
        figure_count(totals->rtp.rtp_packets).text, figure_count(totals->capture.dropped).text);
    put_sentence(file, phrase.text);
    totals_each_note(totals, put_sentence, file);
    if (totals->rtp.streams == 0)
        put_sentence(file, totals_explain_no_rtp(totals).text);
}
