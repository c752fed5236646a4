// A call's results. A number that is not known is NAN, and a text that is not known is empty. Texts
// come from packets, as those of rtp/report.h do.
#ifndef RTP_CALLS_REPORT_H
#define RTP_CALLS_REPORT_H

#include "rtp/report.h"
#include "rtp/sip/exchange.h"
#include "rtp/sip/side.h"

enum call_outcome {
    CALL_UNKNOWN, // without signalling, or the probe did not see how the attempt ended
    CALL_ANSWERED,
    CALL_BUSY,
    CALL_DECLINED,
    CALL_CANCELLED,
    CALL_UNANSWERED, // it rang, and nobody picked up
    CALL_REDIRECTED,
    CALL_FAILED,
    CALL_OUTCOMES
};

enum call_problem_kind {
    CALL_PROBLEM_FAILED,
    CALL_PROBLEM_NO_AUDIO,
    CALL_PROBLEM_ONE_WAY,
    CALL_PROBLEM_AUDIO_STOPPED,
    CALL_PROBLEM_GAP,
    CALL_PROBLEM_LOSS,
    CALL_PROBLEM_JITTER,
    CALL_PROBLEM_FAR_END_LOSS,
    CALL_PROBLEM_KINDS
};

// What the packets show beyond the kind.
enum call_cause {
    CALL_CAUSE_NONE,
    CALL_CAUSE_PRIVATE_ADDRESS, // SDP offered one that the other party cannot reach
    CALL_CAUSE_SENT_ASTRAY,     // and the probe saw the audio go there
    CALL_CAUSE_UNSEEN_ADDRESS,  // SDP offered one that sends nothing
    CALL_CAUSE_RENEGOTIATION,   // audio did not come back after a hold or a move
    CALL_CAUSE_UNSIGNALLED,     // a hold cannot be ruled out
    CALL_CAUSE_OUTAGE,          // packets were sent, and are missing
    CALL_CAUSE_LATE_START,
    CALL_CAUSE_NEW_STREAM,
};

// How busy a path was: the highest reading of its windows, with that one's interval.
struct call_load {
    double utilization;
    double low;
    double high;
};

struct call_problem {
    enum call_problem_kind kind;
    enum call_cause cause;
    enum call_side sender; // of the audio that is missing or harmed
    unsigned status;       // of a failed attempt; 0 if nothing came back
    int64_t start_ns;
    int64_t end_ns;
    // On whose path it counts: the harmed stream's sender, or else a party that heard nothing.
    struct address source;
    struct address offered; // in SDP, for the causes that name an address
    double lost_share;
    double late_share;
    double jitter_ms;
    struct call_load load;
};

// Bit numbers in a report's notes: worth knowing, but no problem.
enum call_note {
    CALL_NOTE_MARKED_ONE_WAY,
    CALL_NOTE_HELD,
    CALL_NOTE_TRANSFERRED,
    CALL_NOTE_MEDIA_MOVED,
    CALL_NOTE_BEGAN_EARLIER,
    CALL_NOTE_NO_BYE,
    CALL_NOTE_ONE_DIRECTION_SEEN,
    CALL_NOTE_NO_MEDIA_SEEN,
    CALL_NOTE_AUDIO_ON_OTHER_LEG,
    CALL_NOTE_MEDIA_SHARED,
    CALL_NOTE_SHORTENED,
    CALL_NOTES
};

struct call_stream {
    uint64_t id; // that of its rtp_stream_report
    struct flow flow;
    uint32_t ssrc;
    enum call_side sender;
    enum rtp_media media;
    char codec[RTP_CODEC_NAME_BYTES];
    int64_t start_ns;
    int64_t end_ns;
    uint64_t packets;
    double loss_share;
    double jitter_mean_ms;
    double mos;
    double dscp;
    struct rtp_history history;
};

// What the probe has seen of all calls, which tells a fault from a blind spot.
struct call_vantage {
    uint64_t answered;
    uint64_t with_audio; // of those
    uint64_t two_way;    // with or without signalling
};

struct call_report {
    uint64_t id; // rises with each new call
    bool matched;
    bool in_progress; // it has not ended, and may yet be reported again
    bool is_over;     // for its parties, though it is kept a while for late packets
    char call_id[RTP_CALL_ID_BYTES];
    char from[RTP_PARTY_BYTES];
    char to[RTP_PARTY_BYTES];
    struct flow first_hop; // of the signalling, or else of the audio; from the caller

    int64_t start_ns;
    int64_t end_ns; // its last packet
    double setup_s;
    double duration_s;
    unsigned status; // 0 if unknown
    char reason[SIP_REASON_BYTES];
    enum call_outcome outcome;
    enum call_side ended_by;
    double mos;
    unsigned notes;

    const struct call_problem *problems; // in order of time
    size_t problem_count;
    const struct call_stream *streams;
    size_t stream_count;
    const struct sip_step *steps;
    size_t step_count;

    // For call_report_reconsider. A withheld problem lies just before the others.
    bool first_may_be_blind_spot;
    bool first_withheld;
    double heard_mos;
};

// With its lists, in one block for free(). NULL when memory ran out.
struct call_report *call_report_copy(const struct call_report *report);

// The same into a block of the caller's, of call_report_bytes.
size_t call_report_bytes(const struct call_report *report);
void call_report_copy_to(struct call_report *copy, const struct call_report *report);

// Withholds missing audio that is missing from every call, or restores it once other calls have
// shown that the probe would have seen it.
void call_report_reconsider(struct call_report *report, const struct call_vantage *vantage);

// Orders calls by their first packets.
int call_report_compare_starts(const struct call_report *a, const struct call_report *b);

// NULL if it has no problem.
const struct call_problem *call_report_gravest(const struct call_report *report);

// Orders calls with problems first, the gravest foremost, and the rest by MOS. 0 for a perfect one.
double call_report_trouble(const struct call_report *report);

// The words that outputs use. NULL for what is unknown.
const char *call_outcome_name(enum call_outcome outcome);
const char *call_problem_name(enum call_problem_kind kind);
const char *call_side_name(enum call_side side);
const char *call_direction_name(enum call_side sender);
const char *call_note_name(enum call_note note);
const char *call_note_text(enum call_note note);

static inline bool call_report_notes(const struct call_report *report, enum call_note note) {
    return (report->notes >> note & 1U) != 0;
}

#endif
