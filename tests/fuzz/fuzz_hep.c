// One HEP message: the parser alone, and then through the tracker.
#include "rtp/sip/hep.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/tracking.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct hep_message message;
    enum hep_content content =
        hep_parse((struct rtp_payload){bytes_of(data, size), size}, &message);
    if (content == HEP_SIP)
        assert(message.sip.data > data && message.sip.data + message.sip.size <= data + size);

    struct tracking tracking;
    tracking_start(&tracking, NULL);
    tracking_feed(&tracking, false, bytes_of(data, size), 0);
    const struct rtp_counters *counters = rtp_tracker_counters(tracking.tracker);
    if (content == HEP_UNREADABLE && counters->hep_messages > 0)
        assert(counters->hep_skipped == 1 && counters->sip_messages == 0);
    tracking_finish(&tracking);
    return 0;
}
