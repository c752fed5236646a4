#include "base/time.h"
#include "capture/decode/decoder.h"
#include "capture/decode/framing.h"
#include "capture/flow_hash.h"

#include <stdlib.h>

enum {
    // A sequence number further off than this belongs to a new connection on the same ports.
    MAX_WINDOW_BYTES = 1 << 24
};

struct early_segment {
    struct early_segment *next;
    struct tcp_segment segment;
    uint8_t data[];
};

struct connection {
    struct age_link age;
    enum tcp_standing standing;
    int64_t since_ns; // its last segment, or the start of its gap
    uint32_t hash;
    uint32_t first_sequence;
    uint32_t next_sequence;
    struct early_segment *early; // in order of sequence
    size_t early_count;
    size_t early_bytes;
    size_t held_bytes; // as the table has counted them
    struct splitter splitter;
};

static bool has_flow(const void *entry, const void *wanted) {
    return flow_equal(&((const struct connection *)entry)->splitter.flow, wanted);
}

static int64_t bytes_ahead(const struct connection *connection, uint32_t sequence) {
    return (int32_t)(sequence - connection->next_sequence);
}

static struct connection *oldest(const struct tcp_table *table, enum tcp_standing standing) {
    struct age_link *link = table->by_age[standing].oldest;
    return link ? AGE_ENTRY(link, struct connection, age) : NULL;
}

static void release(struct tcp_table *table, struct connection *connection) {
    hash_index_remove(&table->index, connection->hash, connection);
    age_list_remove(&table->by_age[connection->standing], &connection->age);
    table->held_bytes -= connection->held_bytes;
    while (connection->early) {
        struct early_segment *early = connection->early;
        connection->early = early->next;
        free(early);
    }
    byte_buffer_free(&connection->splitter.pending);
    free(connection);
}

// The segment begins at or before the next byte that is due.
static void deliver(struct decoder *decoder, struct connection *connection,
                    struct tcp_segment segment) {
    size_t seen_bytes = (size_t)-bytes_ahead(connection, segment.sequence);
    size_t wire_bytes = segment.data.size + segment.missing_bytes;
    size_t new_bytes = wire_bytes > seen_bytes ? wire_bytes - seen_bytes : 0;
    segment.data = bytes_after(segment.data, seen_bytes);
    segment.missing_bytes = (uint32_t)(new_bytes - segment.data.size);
    connection->next_sequence += (uint32_t)new_bytes;
    splitter_take(&connection->splitter, decoder, &segment);
}

// A receiver gets no byte before those ahead of it, so none counts as earlier than not_before_ns.
static void deliver_early(struct decoder *decoder, struct connection *connection,
                          int64_t not_before_ns) {
    while (connection->early && bytes_ahead(connection, connection->early->segment.sequence) <= 0) {
        struct early_segment *early = connection->early;
        struct tcp_segment segment = early->segment;
        connection->early = early->next;
        connection->early_count--;
        connection->early_bytes -= sizeof *early + segment.data.size;
        not_before_ns = segment.time_ns > not_before_ns ? segment.time_ns : not_before_ns;
        segment.time_ns = not_before_ns;
        segment.data = batch_store_copy(decoder->store, segment.data);
        free(early);
        deliver(decoder, connection, segment);
    }
}

// The capture missed a segment that the receiver got, so it will not come again.
static void jump_gaps(struct decoder *decoder, struct connection *connection) {
    while (connection->early) {
        splitter_lose_place(&connection->splitter);
        connection->next_sequence = connection->early->segment.sequence;
        deliver_early(decoder, connection, 0);
    }
}

static bool hold(struct connection *connection, const struct tcp_segment *segment) {
    struct early_segment *early = malloc(sizeof *early + segment->data.size);
    if (!early)
        return false;
    bytes_copy(segment->data, 0, early->data, segment->data.size);
    early->segment = *segment;
    early->segment.data.data = early->data;
    struct early_segment **place = &connection->early;
    while (*place && bytes_ahead(connection, (*place)->segment.sequence) <=
                         bytes_ahead(connection, segment->sequence))
        place = &(*place)->next;
    early->next = *place;
    *place = early;
    connection->early_count++;
    connection->early_bytes += sizeof *early + segment->data.size;
    return true;
}

// Files the connection under what it now is, or lets it go.
static void settle(struct tcp_table *table, struct connection *connection, int64_t now_ns) {
    if (splitter_has_given_up(&connection->splitter)) {
        release(table, connection);
        return;
    }
    table->held_bytes -= connection->held_bytes;
    connection->held_bytes = connection->early_bytes + connection->splitter.pending.capacity;
    table->held_bytes += connection->held_bytes;
    if (connection->early && connection->standing == TCP_STANDING_GAP)
        return;
    age_list_remove(&table->by_age[connection->standing], &connection->age);
    connection->standing =
        connection->splitter.messages > 0 ? TCP_STANDING_ESTABLISHED : TCP_STANDING_TENTATIVE;
    if (connection->early)
        connection->standing = TCP_STANDING_GAP;
    connection->since_ns = now_ns;
    age_list_append(&table->by_age[connection->standing], &connection->age);
}

static void end_gap(struct decoder *decoder, struct connection *connection, int64_t now_ns) {
    jump_gaps(decoder, connection);
    settle(&decoder->connections, connection, now_ns);
}

static void enforce_limits(struct decoder *decoder, int64_t now_ns) {
    struct tcp_table *table = &decoder->connections;
    const struct age_list *gaps = &table->by_age[TCP_STANDING_GAP];
    while (gaps->oldest &&
           (gaps->count > TCP_MAX_CONNECTIONS || table->held_bytes > TCP_MAX_HELD_BYTES))
        end_gap(decoder, oldest(table, TCP_STANDING_GAP), now_ns);
    for (enum tcp_standing standing = 0; standing < TCP_STANDING_GAP; standing++) {
        const struct age_list *list = &table->by_age[standing];
        while (list->oldest &&
               (list->count > TCP_MAX_CONNECTIONS || table->held_bytes > TCP_MAX_HELD_BYTES)) {
            release(table, oldest(table, standing));
            decoder->statistics.evicted_connections++;
        }
    }
}

static struct connection *start(struct decoder *decoder, const struct flow *flow, uint32_t hash,
                                const struct tcp_segment *segment) {
    struct tcp_table *table = &decoder->connections;
    struct connection *connection = malloc(sizeof *connection);
    if (!connection || !hash_index_insert(&table->index, hash, connection)) {
        free(connection);
        decoder->store->out_of_memory = true;
        return NULL;
    }
    *connection = (struct connection){.standing = TCP_STANDING_TENTATIVE,
                                      .hash = hash,
                                      .first_sequence = segment->sequence,
                                      .next_sequence = segment->sequence,
                                      .splitter = {.flow = *flow, .aligned = segment->opens}};
    age_list_append(&table->by_age[connection->standing], &connection->age);
    return connection;
}

// Whether what is known of the connection says nothing about this segment.
static bool is_stale(const struct connection *connection, const struct tcp_segment *segment) {
    if (segment->opens)
        return segment->sequence != connection->first_sequence;
    // Most connections that were seen to open turn out to carry something else.
    if (connection->next_sequence == connection->first_sequence && !connection->early &&
        segment->sequence == connection->first_sequence &&
        framing_measure(segment->data, 0).kind == FRAMING_NONE)
        return true;
    return llabs(bytes_ahead(connection, segment->sequence)) > MAX_WINDOW_BYTES;
}

static struct connection *connection_for(struct decoder *decoder, const struct flow *flow,
                                         const struct tcp_segment *segment) {
    struct tcp_table *table = &decoder->connections;
    uint32_t hash = hash_flow(&decoder->hash_key, flow, 0);
    struct connection *connection = hash_index_find(&table->index, hash, has_flow, flow);
    if (connection && !is_stale(connection, segment))
        return connection;
    if (connection) {
        jump_gaps(decoder, connection);
        release(table, connection);
    }
    if (segment->opens || splitter_is_promising(flow, segment->data))
        return start(decoder, flow, hash, segment);
    return NULL;
}

bool tcp_take(struct decoder *decoder, const struct flow *flow, struct tcp_segment segment) {
    if (segment.opens)
        segment.sequence++;
    else if (segment.data.size == 0)
        return false;
    struct connection *connection = connection_for(decoder, flow, &segment);
    if (!connection)
        return false;
    if (bytes_ahead(connection, segment.sequence) <= 0) {
        deliver(decoder, connection, segment);
        deliver_early(decoder, connection, segment.time_ns);
    } else if (!hold(connection, &segment)) {
        decoder->store->out_of_memory = true;
    } else if (connection->early_count > TCP_MAX_EARLY_SEGMENTS) {
        jump_gaps(decoder, connection);
    }
    settle(&decoder->connections, connection, segment.time_ns);
    enforce_limits(decoder, segment.time_ns);
    return true;
}

static struct connection *expired(const struct tcp_table *table, enum tcp_standing standing,
                                  int64_t now_ns, int64_t expiry_s) {
    struct connection *connection = oldest(table, standing);
    return connection && llabs(now_ns - connection->since_ns) > expiry_s * NS_PER_S ? connection
                                                                                    : NULL;
}

void tcp_expire(struct decoder *decoder, int64_t now_ns) {
    struct tcp_table *table = &decoder->connections;
    struct connection *connection;
    while ((connection = expired(table, TCP_STANDING_GAP, now_ns, TCP_GAP_EXPIRY_S)))
        end_gap(decoder, connection, now_ns);
    while ((connection = expired(table, TCP_STANDING_TENTATIVE, now_ns, TCP_TENTATIVE_EXPIRY_S)))
        release(table, connection);
    while (
        (connection = expired(table, TCP_STANDING_ESTABLISHED, now_ns, TCP_ESTABLISHED_EXPIRY_S)))
        release(table, connection);
}

void tcp_finish(struct decoder *decoder) {
    for (struct connection *gap; (gap = oldest(&decoder->connections, TCP_STANDING_GAP));)
        end_gap(decoder, gap, gap->since_ns);
}

void tcp_clear(struct tcp_table *table) {
    for (enum tcp_standing standing = 0; standing < TCP_STANDINGS; standing++) {
        for (struct connection *connection; (connection = oldest(table, standing));)
            release(table, connection);
    }
    hash_index_free(&table->index);
}
