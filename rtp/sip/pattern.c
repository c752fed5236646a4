#include "rtp/sip/pattern.h"

#include "rtp/limits.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <stdlib.h>
#include <strings.h>

// A header's value, with the lines that continue it (RFC 3261, 7.3.1).
#define VALUE "[ \\t]*+:([^\\n]*+(?:\\n[ \\t][^\\n]*+)*+)"
#define ADDRESS "([0-9a-fA-F.:]{2,45}+)"

// The quantifiers are possessive, so that no search backtracks.
static const char *const sources[SIP_PATTERN_USERS_MATCH] = {
    [SIP_PATTERN_START_LINE] = "\\A[\\r\\n]*+(?:([A-Z]++) ++\\S++ ++(?i:SIP)/2\\.0[ \\r]*+$|"
                               "SIP/2\\.0 ++([1-9]\\d\\d)([^\\n]*+))",
    [SIP_PATTERN_EMPTY_LINE] = "\\n\\r?\\n",
    [SIP_PATTERN_HEADER] =
        "(?i)^(?:(?:call-id|i)" VALUE "|(?:from|f)" VALUE "|(?:to|t)" VALUE "|cseq" VALUE ")",
    [SIP_PATTERN_CSEQ] = "\\A\\s*+\\d*?(\\d{1,9}+)\\s++([A-Za-z]++)",
    [SIP_PATTERN_TAG] = "(?i);\\s*+tag\\s*+=\\s*+([^\\s;>]++)(?![^<>]*+>)",
    [SIP_PATTERN_PARTY] = "(?s)\\A\\s*+(?:(?:\"((?:[^\"\\\\]++|\\\\.)*+)\"\\s*+|([^<]*+))"
                          "<([^>]*+)>|([^;]*+))",
    // Its own first line marks a description, whether it is the body or a part of one. It ends at
    // the next multipart boundary.
    [SIP_PATTERN_SDP_BODY] = "^(v=0[ \\r]*+\\n(?:(?!--)[^\\n]++\\n?+|\\n)*+)",
    [SIP_PATTERN_SDP_LINE] = "^(?:m=(.*+)|c=(.*+)|(?i:a=rtpmap:)(.*+)|a=candidate:(.*+)|"
                             "a=(sendrecv|sendonly|recvonly|inactive)\\b|a=(bundle-only)\\b|"
                             "a=extmap:(\\d{1,3}+)(?:/\\w++)?+ ++\\S*/abs-send-time(?![\\w-]))",
    [SIP_PATTERN_MEDIA] = "\\A(\\w++) ++(\\d{1,5}+)(?:/\\d++)?+ ++(\\S++)",
    [SIP_PATTERN_CONNECTION] = "(?i)\\AIN ++IP[46] ++\\[?+" ADDRESS "(?![\\w-])",
    [SIP_PATTERN_RTPMAP] = "\\A *+(\\d{1,3}+)\\s++([\\w.+-]++)/(\\d{1,9}+)(?!\\d)",
    [SIP_PATTERN_CANDIDATE] = "\\A\\S++ 1 \\S++ \\d++ " ADDRESS " (\\d{1,5}+) ",
};

struct sip_patterns {
    pcre2_code *codes[SIP_PATTERN_COUNT]; // ours are compiled when first needed
    pcre2_match_data *found;
    pcre2_match_context *limits;
    char *users_text;
    uint64_t given_up;
    bool out_of_memory;
};

// Text that is no regular expression, such as +15550100, is only looked for as it is.
static bool compile_users_match(struct sip_patterns *patterns, const char *source,
                                struct error *error) {
    int code = 0;
    size_t offset = 0;
    patterns->users_text = strdup(source);
    patterns->codes[SIP_PATTERN_USERS_MATCH] =
        pcre2_compile((PCRE2_SPTR)source, PCRE2_ZERO_TERMINATED,
                      PCRE2_UTF | PCRE2_NEVER_BACKSLASH_C, &code, &offset, NULL);
    return (patterns->users_text && code != PCRE2_ERROR_HEAP_FAILED) || error_fail_memory(error);
}

struct sip_patterns *sip_patterns_create(const char *users_match, struct error *error) {
    struct sip_patterns *patterns = calloc(1, sizeof *patterns);
    if (patterns) {
        patterns->found = pcre2_match_data_create(SIP_MATCH_GROUPS, NULL);
        patterns->limits = pcre2_match_context_create(NULL);
    }
    bool ready = patterns && patterns->found && patterns->limits;
    if (!ready)
        error_fail_memory(error);
    if (!ready || (users_match && !compile_users_match(patterns, users_match, error))) {
        sip_patterns_destroy(patterns);
        return NULL;
    }
    pcre2_set_match_limit(patterns->limits, RTP_MAX_REGEX_STEPS);
    pcre2_set_heap_limit(patterns->limits, RTP_MAX_REGEX_HEAP_KIB);
    return patterns;
}

void sip_patterns_destroy(struct sip_patterns *patterns) {
    if (!patterns)
        return;
    for (size_t i = 0; i < SIP_PATTERN_COUNT; i++)
        pcre2_code_free(patterns->codes[i]);
    pcre2_match_data_free(patterns->found);
    pcre2_match_context_free(patterns->limits);
    free(patterns->users_text);
    free(patterns);
}

// What pcre2_match returns.
static int run(struct sip_patterns *patterns, enum sip_pattern pattern, struct bytes subject,
               size_t offset) {
    pcre2_code **code = &patterns->codes[pattern];
    if (!*code && pattern != SIP_PATTERN_USERS_MATCH) {
        int failure = 0;
        size_t at = 0;
        *code = pcre2_compile((PCRE2_SPTR)sources[pattern], PCRE2_ZERO_TERMINATED, PCRE2_MULTILINE,
                              &failure, &at, NULL);
    }
    int result = *code ? pcre2_match(*code, subject.data, subject.size, offset, 0, patterns->found,
                                     patterns->limits)
                       : PCRE2_ERROR_NOMEMORY;
    if (result == PCRE2_ERROR_NOMEMORY)
        patterns->out_of_memory = true;
    else if (result < PCRE2_ERROR_NOMATCH)
        patterns->given_up++;
    return result;
}

bool sip_search(struct sip_patterns *patterns, enum sip_pattern pattern, struct bytes subject,
                size_t offset, struct sip_match *match) {
    int groups = offset < subject.size ? run(patterns, pattern, subject, offset) : 0;
    if (groups <= 0)
        return false;
    const PCRE2_SIZE *bounds = pcre2_get_ovector_pointer(patterns->found);
    *match = (struct sip_match){
        .last_group = (unsigned)groups - 1, .start = bounds[0], .end = bounds[1]};
    for (size_t i = 0; i < (size_t)groups; i++) {
        if (bounds[2 * i] != PCRE2_UNSET)
            match->groups[i] =
                bytes_slice(subject, bounds[2 * i], bounds[2 * i + 1] - bounds[2 * i]);
    }
    return true;
}

bool sip_patterns_keep(struct sip_patterns *patterns, const char *text) {
    if (!patterns->users_text || strstr(text, patterns->users_text))
        return true;
    return patterns->codes[SIP_PATTERN_USERS_MATCH] &&
           run(patterns, SIP_PATTERN_USERS_MATCH, bytes_of(text, strlen(text)), 0) >= 0;
}

bool sip_patterns_have_expression(const struct sip_patterns *patterns) {
    return patterns->codes[SIP_PATTERN_USERS_MATCH] != NULL;
}

uint64_t sip_patterns_given_up(const struct sip_patterns *patterns) {
    return patterns->given_up;
}

bool sip_patterns_ran_out_of_memory(struct sip_patterns *patterns) {
    bool ran_out = patterns->out_of_memory;
    patterns->out_of_memory = false;
    return ran_out;
}

uint32_t sip_number(struct bytes digits) {
    const uint32_t base = 10;
    uint32_t value = 0;
    for (size_t i = 0; i < digits.size; i++)
        value = value * base + (uint32_t)(digits.data[i] - '0');
    return value;
}

bool sip_is_word(struct bytes text, const char *word) {
    return text.size == strlen(word) && strncasecmp((const char *)text.data, word, text.size) == 0;
}
