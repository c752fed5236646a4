#include "cli/report/call_fields.h"

#include "cli/render/figure.h"
#include "cli/render/phrase.h"
#include "cli/report/fields.h"
#include "rtp/calls/sentence.h"

static void put_start(struct record *record, int64_t time_ns, struct call_bearings bearings) {
    record_text(record, "start", clock_format(time_ns, CLOCK_ISO).text);
    record_number(record, "start_s", ns_to_s(time_ns - bearings.origin_ns));
}

static void put_status(struct record *record, unsigned status, const char *reason) {
    record_whole(record, "status", status ? (double)status : NAN);
    record_text(record, "reason", reason);
}

void fields_call_problem(struct record *record, const struct call_problem *problem,
                         struct call_bearings bearings) {
    char path[PATH_NAME_BYTES];
    monitor_path_name(bearings.links, &problem->source, path);
    record_text(record, "kind", call_problem_name(problem->kind));
    record_text(record, "direction", call_direction_name(problem->sender));
    put_start(record, problem->start_ns, bearings);
    record_number(record, "duration_s", ns_to_s(problem->end_ns - problem->start_ns));
    record_text(record, "text", call_problem_sentence(problem).text);
    record_number(record, "loss_share", problem->lost_share);
    record_number(record, "late_share", problem->late_share);
    record_number(record, "jitter_ms", problem->jitter_ms);
    record_text(record, "path", path);
    record_number(record, "utilization", problem->load.utilization);
    record_number(record, "utilization_low", problem->load.low);
    record_number(record, "utilization_high", problem->load.high);
}

static void put_lists(struct record *record, const struct call_report *call,
                      struct call_bearings bearings) {
    record_open_list(record, "problems");
    for (size_t i = 0; i < call->problem_count; i++) {
        record_open_object(record, NULL);
        fields_call_problem(record, &call->problems[i], bearings);
        record_close_object(record);
    }
    record_close_list(record);
    record_open_list(record, "streams");
    for (const struct call_stream *stream = call->streams;
         stream < call->streams + call->stream_count; stream++) {
        record_open_object(record, NULL);
        record_text(record, "direction", call_direction_name(stream->sender));
        fields_flow(record, &stream->flow);
        record_text(record, "ssrc", figure_ssrc(stream->ssrc).text);
        record_text(record, "codec", stream->codec);
        record_count(record, "packets", stream->packets);
        record_number(record, "loss_share", stream->loss_share);
        record_number(record, "jitter_mean_ms", stream->jitter_mean_ms);
        record_number(record, "mos", stream->mos);
        record_close_object(record);
    }
    record_close_list(record);
}

// A cell of CSV holds only words.
static void put_lists_in_brief(struct record *record, const struct call_report *call) {
    struct phrase sentences = {""};
    record_open_list(record, "problems");
    for (size_t i = 0; i < call->problem_count; i++) {
        struct call_sentence sentence = call_problem_sentence(&call->problems[i]);
        record_text(record, NULL, call_problem_name(call->problems[i].kind));
        if (strlen(sentences.text) + strlen(sentence.text) + 1 < sizeof sentences.text)
            sentence_add(sentences.text, "%s%s", i ? " " : "", sentence.text);
    }
    record_close_list(record);
    record_text(record, "problems_text", sentences.text);
    record_count(record, "streams", call->stream_count);
}

void fields_call_name(struct record *record, const struct call_report *call) {
    record_text(record, "call_id", call->call_id);
    record_text(record, "from", call->from);
    record_text(record, "to", call->to);
    fields_flow(record, &call->first_hop);
}

void fields_call(struct record *record, const struct call_report *call,
                 struct call_bearings bearings) {
    fields_call_name(record, call);
    put_start(record, call->start_ns, bearings);
    record_number(record, "setup_s", call->setup_s);
    record_number(record, "duration_s", call->duration_s);
    put_status(record, call->status, call->reason);
    record_text(record, "outcome", call_outcome_name(call->outcome));
    record_text(record, "ended_by", call_side_name(call->ended_by));
    record_number(record, "mos", call->mos);
    if (record->style == RECORD_JSON || record->style == RECORD_JSON_LINE)
        put_lists(record, call, bearings);
    else
        put_lists_in_brief(record, call);
    record_open_list(record, "notes");
    for (enum call_note note = 0; note < CALL_NOTES; note++) {
        if (call_report_notes(call, note))
            record_text(record, NULL, call_note_name(note));
    }
    record_close_list(record);
}

void fields_call_exchange(struct record *record, const struct call_report *call,
                          struct call_bearings bearings) {
    record_open_list(record, "messages");
    for (const struct sip_step *step = call->steps; step < call->steps + call->step_count; step++) {
        record_open_object(record, NULL);
        put_start(record, step->time_ns, bearings);
        fields_flow(record, &step->flow);
        record_text(record, "method", step->method);
        put_status(record, step->status, step->reason);
        record_flag(record, "sdp", step->has_sdp);
        record_count(record, "copies", step->copies);
        record_close_object(record);
    }
    record_close_list(record);
}
