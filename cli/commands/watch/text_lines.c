#include "cli/commands/watch/text_lines.h"

#include "base/time.h"
#include "cli/render/figure.h"
#include "cli/render/text.h"
#include "cli/report/wording.h"

// After the time and the path: streams, load, interval, loss, jitter, verdict and room.
#define COLUMNS_FORMAT " %4s %4s %-7s %6s %8s %-7s %5s\n"

enum {
    PATH_COLUMNS = 23,
    INDENT = 2,
    SECONDS_IN_DAY = 86400,
};

static void put_sentence(void *file, const char *sentence) {
    text_put_wrapped(file, sentence, 0, INDENT);
}

void text_lines_window(FILE *file, const struct journal_window *window, int64_t *day) {
    const struct path_report *report = window->report;
    time_t end_s = (time_t)(window->end_ns / NS_PER_S);
    struct tm utc;
    gmtime_r(&end_s, &utc);
    char text[PATH_NAME_BYTES];
    if (end_s / SECONDS_IN_DAY != *day) {
        *day = end_s / SECONDS_IN_DAY;
        strftime(text, sizeof text, "%F", &utc);
        fprintf(file, "%s\n%-8s %-*s" COLUMNS_FORMAT, text, "UTC", PATH_COLUMNS, "Path", "RTP",
                "Busy", "Range", "Loss", "Jitter", "Verdict", "Room");
    }
    strftime(text, sizeof text, "%T ", &utc);
    fputs(text, file);
    text_put_padded(file, text_fit(report->name, PATH_COLUMNS, text, sizeof text), -PATH_COLUMNS);
    fprintf(file, COLUMNS_FORMAT, figure_fixed((double)report->streams, 0).text,
            figure_percent(report->load.utilization, 0).text, wording_range(&report->load).text,
            figure_percent(span_figures_of(report).loss_share, 1).text,
            figure_seconds(report->jitter_mean_s).text, verdict_name(report->admission.verdict),
            wording_room(report).text);
    if (window->verdict_is_new) {
        fprintf(file, "%*s", INDENT, "");
        text_put_wrapped(file, wording_reason(&report->admission).text, INDENT, INDENT);
    }
}

void text_lines_stream(FILE *file, const struct rtp_stream *stream) {
    struct rtp_stream_report report;
    rtp_stream_report(stream, &report);
    char sentence[SENTENCE_BYTES] = "";
    sentence_add(sentence, "Stream %s -> %s ended after %s: %s, %s packets, %s lost",
                 wording_endpoint(&report.flow.src, report.flow.sport).text,
                 wording_endpoint(&report.flow.dst, report.flow.dport).text,
                 figure_seconds(report.duration_s).text, wording_codec(&report).text,
                 figure_count(report.packets).text, figure_count(report.lost).text);
    if (!isnan(report.jitter_mean_ms))
        sentence_add(sentence, ", jitter %s ms", figure_fixed(report.jitter_mean_ms, 2).text);
    if (!isnan(report.quality.mos))
        sentence_add(sentence, ", MOS %s", wording_mos(&report.quality).text);
    if (report.call_id[0])
        sentence_add(sentence, ", Call-ID %s", report.call_id);
    sentence_add(sentence, ".");
    put_sentence(file, sentence);
}

void text_lines_path(FILE *file, const struct path_report *whole) {
    char sentence[SENTENCE_BYTES] = "";
    sentence_add(
        sentence, "Path %s ended after %s and %s stream%s. Utilization: %s. Last verdict: %s. %s",
        whole->name, figure_seconds(whole->duration_s).text, figure_count(whole->streams).text,
        figure_plural(whole->streams), wording_load(&whole->load).text,
        verdict_name(whole->admission.verdict), wording_reason(&whole->admission).text);
    put_sentence(file, sentence);
}

void text_lines_capture(FILE *file, const struct totals *totals) {
    char sentence[SENTENCE_BYTES] = "";
    sentence_add(sentence, "Captured %s packet%s, %s of them RTP; the kernel dropped %s.",
                 figure_count(totals->capture.packets).text, figure_plural(totals->capture.packets),
                 figure_count(totals->rtp.rtp_packets).text,
                 figure_count(totals->capture.dropped).text);
    put_sentence(file, sentence);
    totals_each_note(totals, put_sentence, file);
    if (totals->rtp.streams == 0) {
        totals_explain_no_rtp(totals, sentence);
        put_sentence(file, sentence);
    }
}
