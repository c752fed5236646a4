// PCRE2 patterns whose every search has a bounded cost.
#ifndef RTP_SIP_PATTERN_H
#define RTP_SIP_PATTERN_H

#include "base/bytes.h"
#include "base/error.h"

enum sip_pattern {
    SIP_PATTERN_START_LINE,  // method, status, reason
    SIP_PATTERN_EMPTY_LINE,  //
    SIP_PATTERN_HEADER,      // the value, in the group numbered by enum sip_header
    SIP_PATTERN_CSEQ,        // number, method
    SIP_PATTERN_TAG,         // tag
    SIP_PATTERN_PARTY,       // quoted name, plain name, URI in brackets, bare URI
    SIP_PATTERN_SDP_BODY,    // the description
    SIP_PATTERN_SDP_LINE,    // the rest of the line, in the group numbered by enum sdp_line
    SIP_PATTERN_MEDIA,       // media, port, protocol
    SIP_PATTERN_CONNECTION,  // address
    SIP_PATTERN_RTPMAP,      // payload type, name, rate
    SIP_PATTERN_CANDIDATE,   // address, port
    SIP_PATTERN_USERS_MATCH, // the user's own
    SIP_PATTERN_COUNT,
};

enum sip_header {
    SIP_HEADER_CALL_ID = 1,
    SIP_HEADER_FROM,
    SIP_HEADER_TO,
    SIP_HEADER_CSEQ,
};

enum sdp_line {
    SDP_LINE_MEDIA = 1,
    SDP_LINE_CONNECTION,
    SDP_LINE_RTPMAP,
    SDP_LINE_CANDIDATE,
    SDP_LINE_DIRECTION,
    SDP_LINE_BUNDLE_ONLY,
    SDP_LINE_SEND_TIME_ID,
};

enum {
    SIP_MATCH_GROUPS = 8
};

struct sip_match {
    struct bytes groups[SIP_MATCH_GROUPS]; // empty where unset
    unsigned last_group;
    size_t start;
    size_t end;
};

struct sip_patterns;

// users_match may be NULL. NULL when memory ran out.
struct sip_patterns *sip_patterns_create(const char *users_match, struct error *error);

void sip_patterns_destroy(struct sip_patterns *patterns);

// Searches from offset on. A search that is given up finds nothing.
bool sip_search(struct sip_patterns *patterns, enum sip_pattern pattern, struct bytes subject,
                size_t offset, struct sip_match *match);

// Whether the user's pattern matches the text or stands in it literally, or there is none.
bool sip_patterns_keep(struct sip_patterns *patterns, const char *text);

// Whether the user's text is a regular expression.
bool sip_patterns_have_expression(const struct sip_patterns *patterns);

uint64_t sip_patterns_given_up(const struct sip_patterns *patterns);

// Whether a search has failed for lack of memory since this was last asked.
bool sip_patterns_ran_out_of_memory(struct sip_patterns *patterns);

// The value of at most nine decimal digits.
uint32_t sip_number(struct bytes digits);

// Without regard to letter case.
bool sip_is_word(struct bytes text, const char *word);

#endif
