#include "rtp/wire/rtcp.h"

#include "base/time.h"

#include <math.h>

enum {
    RTCP_SENDER_REPORT = 200,
    RTCP_RECEIVER_REPORT = 201,
    RTCP_BYE = 203,
    RTCP_EXTENDED_REPORT = 207,

    COUNT_MASK = 0x1f,
    HEADER_BYTES = 8, // with the sender's SSRC
    SENDER_INFO_BYTES = 20,
    REPORT_BLOCK_BYTES = 24,
    LOST_SIGN_BIT = 1 << 23,
    FRACTION_UNITS = 256,
    DELAY_UNITS_PER_S = 65536,

    VOIP_METRICS_TYPE = 7,
    VOIP_METRICS_BYTES = 36,
    HIGHEST_R_FACTOR = 120, // on the wideband scale; 127 means unavailable
    MOS_UNITS = 10,
    LOWEST_MOS_UNITS = 10,
    HIGHEST_MOS_UNITS = 50,
};

bool rtcp_is_in_clear(struct rtp_payload payload) {
    size_t offset = 0;
    while (rtcp_starts_part(bytes_after(payload.captured, offset)))
        offset += rtcp_part_bytes(bytes_after(payload.captured, offset));
    return offset == payload.declared_bytes;
}

static void visit_report_blocks(struct bytes part, size_t offset,
                                const struct rtcp_visitor *visitor) {
    unsigned count = bytes_u8(part, 0) & COUNT_MASK;
    for (; count > 0 && bytes_has_at(part, offset, REPORT_BLOCK_BYTES); count--) {
        struct bytes block = bytes_after(part, offset);
        int32_t lost = (int32_t)(bytes_be32(block, 4) & (2 * LOST_SIGN_BIT - 1));
        struct rtcp_report_block report = {
            .reporter_ssrc = rtcp_sender_ssrc(part),
            .ssrc = bytes_be32(block, 0),
            .loss_share = bytes_u8(block, 4) / (double)FRACTION_UNITS,
            .lost = (lost ^ LOST_SIGN_BIT) - LOST_SIGN_BIT,
            .highest_sequence = bytes_be32(block, 8),
            .jitter_ticks = bytes_be32(block, 12),
            .sender_report_stamp = bytes_be32(block, 16),
            .sender_report_age_ns = bytes_be32(block, 20) * NS_PER_S / DELAY_UNITS_PER_S,
        };
        visitor->report_block(visitor->context, &report);
        offset += REPORT_BLOCK_BYTES;
    }
}

static struct rtcp_voip_metrics read_voip_metrics(struct bytes block) {
    double round_trip_ms = bytes_be16(block, 16);
    double r_factor = bytes_u8(block, 24);
    double mos = bytes_u8(block, 26);
    return (struct rtcp_voip_metrics){
        .loss_share = bytes_u8(block, 8) / (double)FRACTION_UNITS,
        .discard_share = bytes_u8(block, 9) / (double)FRACTION_UNITS,
        .round_trip_ms = round_trip_ms > 0 ? round_trip_ms : NAN,
        .r_factor = r_factor <= HIGHEST_R_FACTOR ? r_factor : NAN,
        .mos = mos >= LOWEST_MOS_UNITS && mos <= HIGHEST_MOS_UNITS ? mos / MOS_UNITS : NAN,
    };
}

static void visit_extended_report(struct bytes part, const struct rtcp_visitor *visitor) {
    for (struct bytes block = bytes_after(part, HEADER_BYTES); bytes_has(block, VOIP_METRICS_BYTES);
         block = bytes_after(block, rtcp_part_bytes(block))) {
        if (bytes_u8(block, 0) == VOIP_METRICS_TYPE &&
            rtcp_part_bytes(block) == VOIP_METRICS_BYTES) {
            struct rtcp_voip_metrics metrics = read_voip_metrics(block);
            visitor->voip_metrics(visitor->context, bytes_be32(block, 4), &metrics);
        }
    }
}

static void visit_bye(struct bytes part, const struct rtcp_visitor *visitor) {
    size_t count = bytes_u8(part, 0) & COUNT_MASK;
    for (size_t i = 1; i <= count && bytes_has_at(part, i * RTP_WORD_BYTES, RTP_WORD_BYTES); i++)
        visitor->bye(visitor->context, bytes_be32(part, i * RTP_WORD_BYTES));
}

void rtcp_visit(struct bytes compound, const struct rtcp_visitor *visitor) {
    for (; rtcp_starts_part(compound);
         compound = bytes_after(compound, rtcp_part_bytes(compound))) {
        struct bytes part = bytes_first(compound, rtcp_part_bytes(compound));
        switch (bytes_u8(part, 1)) {
        case RTCP_SENDER_REPORT:
            if (visitor->sender_report && bytes_has(part, HEADER_BYTES + SENDER_INFO_BYTES))
                visitor->sender_report(visitor->context, rtcp_sender_ssrc(part),
                                       bytes_be32(part, 10));
            visit_report_blocks(part, HEADER_BYTES + SENDER_INFO_BYTES, visitor);
            break;
        case RTCP_RECEIVER_REPORT:
            visit_report_blocks(part, HEADER_BYTES, visitor);
            break;
        case RTCP_EXTENDED_REPORT:
            if (visitor->voip_metrics)
                visit_extended_report(part, visitor);
            break;
        case RTCP_BYE:
            if (visitor->bye)
                visit_bye(part, visitor);
            break;
        default:
            break;
        }
    }
}
