#include "rtp/sip/message.h"

#include "rtp/sip/text.h"

// FNV-1a. Tags are only compared within one call, so nothing is gained by making two collide.
static uint32_t tag_of(struct sip_patterns *patterns, struct bytes party) {
    struct sip_match match;
    if (!sip_search(patterns, SIP_PATTERN_TAG, party, 0, &match))
        return 0;
    uint32_t digest = 2166136261U;
    for (size_t i = 0; i < match.groups[1].size; i++)
        digest = (digest ^ bytes_u8(match.groups[1], i)) * 16777619U;
    return digest != 0 ? digest : 1;
}

static void read_headers(struct sip_patterns *patterns, struct bytes headers,
                         struct sip_message *message) {
    struct bytes values[SIP_MATCH_GROUPS] = {0};
    struct sip_match match;
    for (size_t at = 0; sip_search(patterns, SIP_PATTERN_HEADER, headers, at, &match);
         at = match.end) {
        if (values[match.last_group].size == 0)
            values[match.last_group] = match.groups[match.last_group];
    }
    message->call_id = values[SIP_HEADER_CALL_ID];
    message->from = values[SIP_HEADER_FROM];
    message->to = values[SIP_HEADER_TO];
    message->from_tag = tag_of(patterns, message->from);
    message->to_tag = tag_of(patterns, message->to);
    if (!sip_search(patterns, SIP_PATTERN_CSEQ, values[SIP_HEADER_CSEQ], 0, &match))
        return;
    message->sequence = sip_number(match.groups[1]);
    if (message->status != 0)
        message->method = match.groups[2];
}

static bool parse(struct sip_patterns *patterns, struct bytes bytes, struct sip_message *message) {
    struct sip_match match;
    if (!sip_search(patterns, SIP_PATTERN_START_LINE, bytes, 0, &match))
        return false;
    *message = (struct sip_message){.method = match.groups[1],
                                    .status = sip_number(match.groups[2]),
                                    .reason = match.groups[3]};
    struct bytes headers = bytes_after(bytes, match.end);
    if (sip_search(patterns, SIP_PATTERN_EMPTY_LINE, headers, 0, &match)) {
        struct bytes body = bytes_after(headers, match.end);
        headers = bytes_first(headers, match.start);
        if (sip_search(patterns, SIP_PATTERN_SDP_BODY, body, 0, &match))
            message->sdp = match.groups[1];
    }
    read_headers(patterns, headers, message);
    return true;
}

// The last line of a message that was cut could give a wrong port or clock rate.
static struct bytes whole_lines(struct bytes bytes) {
    while (bytes.size > 0 && bytes.data[bytes.size - 1] != '\n')
        bytes.size--;
    return bytes;
}

bool sip_message_read(struct sip_patterns *patterns, const struct datagram *datagram,
                      struct rtp_payload payload, struct sip_message *message,
                      enum hep_content *hep) {
    struct hep_message mirrored;
    *hep = hep_parse(payload, &mirrored);
    if (*hep == HEP_SIP)
        payload = (struct rtp_payload){mirrored.sip, mirrored.sip.size};
    else if (*hep != HEP_ABSENT)
        return false;
    struct bytes bytes = bytes_first(payload.captured, RTP_MAX_SIP_BYTES);
    if (!parse(patterns, bytes.size < payload.declared_bytes ? whole_lines(bytes) : bytes, message))
        return false;
    message->time_ns = datagram->time_ns;
    message->flow = *hep == HEP_SIP ? mirrored.flow : datagram->flow;
    message->cut = payload.captured.size < payload.declared_bytes;
    return true;
}

void sip_call_id_text(const struct sip_message *message, char whole[RTP_MAX_SIP_HEADER_BYTES],
                      char kept[RTP_CALL_ID_BYTES]) {
    whole[0] = kept[0] = '\0';
    sip_text_append(whole, RTP_MAX_SIP_HEADER_BYTES, message->call_id, false);
    sip_text_append(kept, RTP_CALL_ID_BYTES, bytes_of(whole, strlen(whole)), false);
}

static void append_literal(char text[RTP_MAX_SIP_HEADER_BYTES], const char *literal) {
    size_t length = strlen(text);
    if (length + strlen(literal) < RTP_MAX_SIP_HEADER_BYTES)
        memcpy(text + length, literal, strlen(literal) + 1);
}

void sip_party_text(struct sip_patterns *patterns, struct bytes value,
                    char text[RTP_MAX_SIP_HEADER_BYTES]) {
    enum {
        QUOTED_NAME = 1,
        PLAIN_NAME
    };
    struct sip_match match;
    text[0] = '\0';
    if (!sip_search(patterns, SIP_PATTERN_PARTY, value, 0, &match))
        return;
    sip_text_append(text, RTP_MAX_SIP_HEADER_BYTES, match.groups[QUOTED_NAME], true);
    sip_text_append(text, RTP_MAX_SIP_HEADER_BYTES, match.groups[PLAIN_NAME], false);
    bool named = text[0] != '\0';
    append_literal(text, named ? " <" : "");
    sip_text_append(text, RTP_MAX_SIP_HEADER_BYTES, match.groups[match.last_group], false);
    append_literal(text, named ? ">" : "");
}
