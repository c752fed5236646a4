#include "rtp/sip/exchange.h"

#include "rtp/sip/message.h"
#include "rtp/sip/text.h"

enum {
    OPENING_STEPS = 2 * RTP_MAX_CALL_STEPS / 3 // stay when the middle is left out
};

static bool is_copy(const struct sip_step *a, const struct sip_step *b) {
    return a->identity == b->identity && a->status == b->status && a->has_sdp == b->has_sdp &&
           flow_equal(&a->flow, &b->flow) && strcmp(a->method, b->method) == 0;
}

bool sip_exchange_add(struct sip_exchange *exchange, const struct sip_message *message) {
    struct sip_step step = {
        .time_ns = message->time_ns,
        .flow = message->flow,
        .identity = message->sequence + message->to_tag,
        .copies = 1,
        .status = (uint16_t)message->status,
        .has_sdp = message->sdp.size > 0,
    };
    sip_text_append(step.method, sizeof step.method, message->method, false);
    sip_text_append(step.reason, sizeof step.reason, message->reason, false);
    struct sip_step *steps = exchange->steps.items;
    for (size_t i = 0; i < exchange->steps.count; i++) {
        if (is_copy(&steps[i], &step)) {
            if (steps[i].copies < UINT16_MAX)
                steps[i].copies++;
            return true;
        }
    }
    if (exchange->steps.count == RTP_MAX_CALL_STEPS) {
        memmove(steps + OPENING_STEPS, steps + OPENING_STEPS + 1,
                (--exchange->steps.count - OPENING_STEPS) * sizeof *steps);
        exchange->omitted++;
    }
    struct sip_step *added = array_append(&exchange->steps, sizeof step);
    if (added)
        *added = step;
    return added != NULL;
}
