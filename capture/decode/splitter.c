#include "capture/decode/splitter.h"

#include "capture/decode/decoder.h"
#include "capture/decode/framing.h"
#include "capture/decode/ports.h"
#include "capture/decode/websocket.h"

enum {
    SEARCH_WINDOW_BYTES = 2 * FRAMING_USUAL_FRAME_BYTES,
    // A window is searched again only when it has grown by this part, so tiny segments are cheap.
    SEARCH_GROWTH_DIVISOR = 8,
    ALWAYS_SEARCHED_BYTES = 256,
    // A connection that has given messages is searched for longer than a stranger.
    KNOWN_PATIENCE_BYTES = 1 << 17,
    MESSAGES_TO_BE_KNOWN = 4,
};

bool splitter_is_promising(const struct flow *flow, struct bytes data) {
    struct framing framing = framing_measure(data, 0);
    if (framing.kind == FRAMING_RFC_4571 || framing.kind == FRAMING_CHANNEL) {
        if (framing.total_bytes <= FRAMING_USUAL_FRAME_BYTES || framing.total_bytes == data.size)
            return true;
    } else if (framing.kind != FRAMING_NONE) {
        return true;
    }
    return flow->sport == PORT_RTSP || flow->sport == PORT_RTSP_ALTERNATE;
}

// Every byte of IP is billed once, so that messages and other traffic add up to what was seen.
// The last waiting_bytes belong to later messages.
static struct datagram bill(struct splitter *splitter, int64_t time_ns, size_t waiting_bytes) {
    size_t due =
        splitter->unbilled_bytes > waiting_bytes ? splitter->unbilled_bytes - waiting_bytes : 0;
    splitter->unbilled_bytes -= due;
    return (struct datagram){.time_ns = time_ns,
                             .flow = splitter->flow,
                             .ip_bytes = (uint32_t)due,
                             .kind = DATAGRAM_OTHER,
                             .dscp = splitter->dscp};
}

static struct bytes websocket_content(struct batch_store *store, struct bytes frames) {
    uint8_t *copy = batch_store_writable_copy(store, frames);
    return bytes_of(copy, copy ? websocket_unwrap(copy, frames.size) : 0);
}

static void add_message(struct splitter *splitter, struct batch_store *store, int64_t time_ns,
                        struct bytes stream, const struct framing *framing) {
    if (framing->kind == FRAMING_KEEPALIVE)
        return;
    struct bytes content = bytes_slice(stream, framing->prefix_bytes, framing->content_bytes);
    if (framing->kind == FRAMING_WEBSOCKET)
        content = websocket_content(store, bytes_first(stream, framing->total_bytes));
    else if (splitter->pending.size > 0)
        content = batch_store_copy(store, content);
    struct datagram message =
        bill(splitter, time_ns, bytes_after(stream, framing->total_bytes).size);
    message.kind = DATAGRAM_TCP_MESSAGE;
    message.payload = content.data;
    message.captured_bytes = (uint32_t)content.size;
    message.declared_bytes = framing->content_bytes;
    batch_store_add(store, &message);
    splitter->messages++;
    splitter->unframed_bytes = 0;
}

static struct bytes search_window(struct splitter *splitter, struct bytes stream) {
    size_t size = stream.size < SEARCH_WINDOW_BYTES ? stream.size : SEARCH_WINDOW_BYTES;
    splitter->needed_bytes = size > ALWAYS_SEARCHED_BYTES ? size + size / SEARCH_GROWTH_DIVISOR : 0;
    return bytes_after(stream, stream.size - size);
}

// Hands on the whole messages, and returns what has to wait for more bytes.
static struct bytes cut_messages(struct splitter *splitter, struct decoder *decoder,
                                 struct bytes stream, const struct tcp_segment *segment) {
    size_t passed_over = 0; // a start that led nowhere must not be found again
    while (stream.size > 0) {
        if (!splitter->aligned) {
            stream = bytes_after(stream, passed_over);
            size_t older = stream.size > segment->data.size ? stream.size - segment->data.size : 0;
            size_t start = framing_find_start(stream, older, segment->missing_bytes);
            if (start == stream.size)
                return search_window(splitter, stream);
            stream = bytes_after(stream, start);
            splitter->aligned = true;
        }
        struct framing framing = framing_measure(stream, splitter->searched_bytes);
        splitter->searched_bytes = framing.kind == FRAMING_OPEN_TEXT ? stream.size : 0;
        splitter->needed_bytes = framing.kind >= FRAMING_TEXT ? framing.total_bytes : 0;
        if (framing.kind <= FRAMING_TOO_LARGE) {
            decoder->statistics.skipped[CAPTURE_SKIP_TOO_LARGE] += framing.kind != FRAMING_NONE;
            splitter->aligned = false;
            passed_over = framing.kind == FRAMING_NONE ? 1 : stream.size;
        } else if (framing.kind < FRAMING_TEXT || framing.total_bytes > stream.size) {
            break;
        } else {
            add_message(splitter, decoder->store, segment->time_ns, stream, &framing);
            stream = bytes_after(stream, framing.total_bytes);
            splitter->needed_bytes = 0;
        }
    }
    return stream;
}

// The rest of this message is not in the capture, but its headers are what matters.
static void end_cut_segment(struct splitter *splitter, struct batch_store *store,
                            struct bytes stream, const struct tcp_segment *segment) {
    struct framing framing = framing_measure(stream, 0);
    bool has_message = splitter->aligned && framing.kind >= FRAMING_TEXT;
    if (has_message)
        add_message(splitter, store, segment->time_ns, stream, &framing);
    splitter_lose_place(splitter);
    splitter->aligned = has_message && framing.total_bytes == stream.size + segment->missing_bytes;
}

void splitter_take(struct splitter *splitter, struct decoder *decoder,
                   const struct tcp_segment *segment) {
    struct batch_store *store = decoder->store;
    struct byte_buffer *pending = &splitter->pending;
    struct bytes stream = segment->data;
    splitter->unbilled_bytes += segment->ip_bytes;
    splitter->dscp = segment->dscp;
    if (pending->size > 0) {
        store->out_of_memory |= !byte_buffer_write(pending, pending->size, segment->data);
        stream = byte_buffer_view(pending);
    }
    if (stream.size >= splitter->needed_bytes)
        stream = cut_messages(splitter, decoder, stream, segment);
    if (segment->missing_bytes > 0)
        end_cut_segment(splitter, store, stream, segment);
    else if (stream.size == 0)
        byte_buffer_free(pending);
    else
        store->out_of_memory |= !byte_buffer_assign(pending, stream, 0);

    if (!splitter->aligned)
        splitter->unframed_bytes += segment->data.size;
    if (splitter->unbilled_bytes > 0 && (!splitter->aligned || pending->size == 0)) {
        struct datagram traffic = bill(splitter, segment->time_ns, 0);
        batch_store_add(store, &traffic);
    }
}

void splitter_lose_place(struct splitter *splitter) {
    byte_buffer_free(&splitter->pending);
    splitter->aligned = false;
    splitter->needed_bytes = 0;
    splitter->searched_bytes = 0;
}

bool splitter_has_given_up(const struct splitter *splitter) {
    return splitter->unframed_bytes > (splitter->messages >= MESSAGES_TO_BE_KNOWN
                                           ? KNOWN_PATIENCE_BYTES
                                           : SEARCH_WINDOW_BYTES);
}
