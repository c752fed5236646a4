#include "cli/measure/upstream/backlog.h"

#include "rtp/wire/demux.h"

#include <stdlib.h>

enum {
    // Nothing is read of an RTP packet beyond its header, its extensions and the payload's start.
    RTP_KEPT_BYTES = 160
};

void backlog_add(struct backlog *backlog, const struct capture_batch *batch, int64_t clock_ns) {
    backlog->latest = (struct waiting_batch){.rest = *batch, .since_ns = clock_ns};
    backlog->has_latest = true;
}

static uint32_t kept_bytes(const struct datagram *datagram) {
    struct bytes payload = bytes_of(datagram->payload, datagram->captured_bytes);
    return payload.size > RTP_KEPT_BYTES && rtp_is_plainly_rtp(payload) ? RTP_KEPT_BYTES
                                                                        : datagram->captured_bytes;
}

bool backlog_keep(struct backlog *backlog) {
    if (!backlog->has_latest)
        return true;
    const struct capture_batch *rest = &backlog->latest.rest;
    size_t bytes = sizeof(struct waiting_batch) + rest->count * sizeof *rest->datagrams;
    for (size_t i = 0; i < rest->count; i++)
        bytes += kept_bytes(&rest->datagrams[i]);
    struct waiting_batch *copy = malloc(bytes);
    if (!copy)
        return false;
    struct datagram *datagrams = (struct datagram *)(void *)(copy + 1);
    uint8_t *payload = (uint8_t *)(datagrams + rest->count);
    for (size_t i = 0; i < rest->count; i++) {
        datagrams[i] = rest->datagrams[i];
        datagrams[i].captured_bytes = kept_bytes(&datagrams[i]);
        if (datagrams[i].captured_bytes > 0)
            datagrams[i].payload =
                memcpy(payload, datagrams[i].payload, datagrams[i].captured_bytes);
        payload += datagrams[i].captured_bytes;
    }
    *copy = backlog->latest;
    copy->rest.datagrams = datagrams;
    copy->bytes = bytes;
    age_list_append(&backlog->copies, &copy->age);
    backlog->bytes += bytes;
    backlog->has_latest = false;
    return true;
}

struct waiting_batch *backlog_oldest(struct backlog *backlog) {
    if (backlog->copies.oldest)
        return AGE_ENTRY(backlog->copies.oldest, struct waiting_batch, age);
    return backlog->has_latest ? &backlog->latest : NULL;
}

void backlog_drop_oldest(struct backlog *backlog) {
    if (!backlog->copies.oldest) {
        backlog->has_latest = false;
        return;
    }
    struct waiting_batch *oldest = backlog_oldest(backlog);
    age_list_remove(&backlog->copies, &oldest->age);
    backlog->bytes -= oldest->bytes;
    free(oldest);
}
