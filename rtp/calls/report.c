#include "rtp/calls/report.h"

#include <math.h>
#include <stdlib.h>

enum {
    // Someone who has had a complaint makes a test call or two, and must be told what they show.
    CALLS_THAT_SHOW_A_HABIT = 3
};

static const double WORST_MOS = 1;
static const double BEST_MOS = 4.5;

static const struct {
    const char *name;
    const char *text;
} notes[CALL_NOTES] = {
    [CALL_NOTE_MARKED_ONE_WAY] = {"marked_one_way",
                                  "Voice is marked EF in one direction only, so the other gets no "
                                  "priority where the probe is."},
    [CALL_NOTE_HELD] = {"held", "It was put on hold."},
    [CALL_NOTE_TRANSFERRED] = {"transferred", "A transfer was asked for."},
    [CALL_NOTE_MEDIA_MOVED] =
        {"media_moved", "The audio was moved to other addresses, and left the probe's view."},
    [CALL_NOTE_BEGAN_EARLIER] = {"began_earlier", "It began before the capture, so caller and "
                                                  "callee may be the other way round."},
    [CALL_NOTE_NO_BYE] = {"no_bye", "No BYE was seen, so it is timed to its last packet."},
    [CALL_NOTE_ONE_DIRECTION_SEEN] = {"one_direction_seen",
                                      "The probe seems to see one direction only, so one-way audio "
                                      "cannot be told; if it sees both, this call had it."},
    [CALL_NOTE_NO_MEDIA_SEEN] = {"no_media_seen",
                                 "The audio of most calls does not pass the probe, so this one's "
                                 "cannot be judged."},
    [CALL_NOTE_AUDIO_ON_OTHER_LEG] = {"audio_on_other_leg",
                                      "Its audio does not pass the probe, but that of another leg "
                                      "between the same parties does; see that one."},
    [CALL_NOTE_MEDIA_SHARED] = {"media_shared",
                                "Another call has the same media addresses, so missing audio "
                                "cannot be told."},
    [CALL_NOTE_SHORTENED] = {"shortened", "It had more messages, streams or problems than are "
                                          "kept, and some are left out."},
};

static void *copy_list(char **free_space, const void *items, size_t bytes) {
    void *copy = *free_space;
    if (bytes > 0)
        memcpy(copy, items, bytes);
    *free_space += bytes;
    return copy;
}

static size_t problem_bytes(const struct call_report *report) {
    return (report->first_withheld + report->problem_count) * sizeof *report->problems;
}

size_t call_report_bytes(const struct call_report *report) {
    return sizeof *report + problem_bytes(report) + report->stream_count * sizeof *report->streams +
           report->step_count * sizeof *report->steps;
}

void call_report_copy_to(struct call_report *copy, const struct call_report *report) {
    *copy = *report;
    char *free_space = (char *)(copy + 1);
    copy->problems =
        copy_list(&free_space, report->problems - report->first_withheld, problem_bytes(report));
    copy->problems += report->first_withheld;
    copy->streams =
        copy_list(&free_space, report->streams, report->stream_count * sizeof *report->streams);
    copy->steps = copy_list(&free_space, report->steps, report->step_count * sizeof *report->steps);
}

struct call_report *call_report_copy(const struct call_report *report) {
    struct call_report *copy = malloc(call_report_bytes(report));
    if (copy)
        call_report_copy_to(copy, report);
    return copy;
}

static bool is_blind_spot(enum call_problem_kind kind, const struct call_vantage *vantage) {
    if (kind == CALL_PROBLEM_ONE_WAY)
        return vantage->with_audio >= CALLS_THAT_SHOW_A_HABIT && vantage->two_way == 0;
    return vantage->answered >= vantage->with_audio + CALLS_THAT_SHOW_A_HABIT &&
           vantage->answered > 2 * vantage->with_audio;
}

void call_report_reconsider(struct call_report *report, const struct call_vantage *vantage) {
    if (!report->first_may_be_blind_spot)
        return;
    const struct call_problem *first = report->problems - report->first_withheld;
    size_t count = report->problem_count + report->first_withheld;
    bool one_way = first->kind == CALL_PROBLEM_ONE_WAY;
    unsigned note = 1U << (one_way ? CALL_NOTE_ONE_DIRECTION_SEEN : CALL_NOTE_NO_MEDIA_SEEN);
    bool blind = is_blind_spot(first->kind, vantage);
    report->first_withheld = blind;
    report->problems = first + blind;
    report->problem_count = count - blind;
    report->notes = blind ? report->notes | note : report->notes & ~note;
    report->mos = one_way && !blind ? WORST_MOS : report->heard_mos;
}

int call_report_compare_starts(const struct call_report *a, const struct call_report *b) {
    if (a->start_ns != b->start_ns)
        return a->start_ns < b->start_ns ? -1 : 1;
    return (a->id > b->id) - (a->id < b->id);
}

// A failed attempt is tried again at once, but a silent call is a complaint.
static const int gravity[CALL_PROBLEM_KINDS] = {
    [CALL_PROBLEM_NO_AUDIO] = 5, [CALL_PROBLEM_ONE_WAY] = 4, [CALL_PROBLEM_AUDIO_STOPPED] = 3,
    [CALL_PROBLEM_GAP] = 2,      [CALL_PROBLEM_LOSS] = 2,    [CALL_PROBLEM_FAR_END_LOSS] = 2,
    [CALL_PROBLEM_JITTER] = 2,   [CALL_PROBLEM_FAILED] = 1,
};

static bool is_graver(const struct call_problem *a, const struct call_problem *b) {
    if (gravity[a->kind] != gravity[b->kind])
        return gravity[a->kind] > gravity[b->kind];
    return a->end_ns - a->start_ns > b->end_ns - b->start_ns;
}

const struct call_problem *call_report_gravest(const struct call_report *report) {
    const struct call_problem *gravest = NULL;
    for (size_t i = 0; i < report->problem_count; i++) {
        if (!gravest || is_graver(&report->problems[i], gravest))
            gravest = &report->problems[i];
    }
    return gravest;
}

double call_report_trouble(const struct call_report *report) {
    const struct call_problem *gravest = call_report_gravest(report);
    return (gravest ? gravity[gravest->kind] : 0) + fmax(BEST_MOS - report->mos, 0) / BEST_MOS;
}

const char *call_outcome_name(enum call_outcome outcome) {
    static const char *const names[CALL_OUTCOMES] = {
        [CALL_ANSWERED] = "answered",     [CALL_BUSY] = "busy",
        [CALL_DECLINED] = "declined",     [CALL_CANCELLED] = "cancelled",
        [CALL_UNANSWERED] = "unanswered", [CALL_REDIRECTED] = "redirected",
        [CALL_FAILED] = "failed",
    };
    return names[outcome];
}

const char *call_problem_name(enum call_problem_kind kind) {
    static const char *const names[CALL_PROBLEM_KINDS] = {
        [CALL_PROBLEM_FAILED] = "failed",   [CALL_PROBLEM_NO_AUDIO] = "no_audio",
        [CALL_PROBLEM_ONE_WAY] = "one_way", [CALL_PROBLEM_AUDIO_STOPPED] = "audio_stopped",
        [CALL_PROBLEM_GAP] = "gap",         [CALL_PROBLEM_LOSS] = "loss",
        [CALL_PROBLEM_JITTER] = "jitter",   [CALL_PROBLEM_FAR_END_LOSS] = "far_end_loss",
    };
    return names[kind];
}

const char *call_side_name(enum call_side side) {
    static const char *const names[CALL_NEITHER + 1] = {"caller", "callee"};
    return names[side];
}

const char *call_direction_name(enum call_side sender) {
    static const char *const names[CALL_NEITHER + 1] = {"caller_to_callee", "callee_to_caller"};
    return names[sender];
}

const char *call_note_name(enum call_note note) {
    return notes[note].name;
}

const char *call_note_text(enum call_note note) {
    return notes[note].text;
}
