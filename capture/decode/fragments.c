#include "base/time.h"
#include "capture/decode/packet.h"
#include "capture/flow_hash.h"

#include <stdlib.h>

enum {
    UNIT_BYTES = 8, // fragments begin at multiples of this
    MAX_UNITS = (IP_MAX_BYTES + 1) / UNIT_BYTES,
};

struct identity {
    struct flow flow;
    uint32_t id;
};

struct assembly {
    struct age_link age;
    struct identity identity;
    uint32_t hash;
    int64_t started_ns;
    struct byte_buffer payload;
    size_t total_bytes;    // 0 until the last fragment has come
    size_t captured_bytes; // up to the first byte that a snap length cut
    size_t whole_units;    // from the start, without a hole
    uint32_t ip_bytes;
    uint32_t fragments;
    uint8_t protocol;
    uint8_t arrived[MAX_UNITS / 8];
};

static bool has_identity(const void *entry, const void *wanted) {
    const struct assembly *assembly = entry;
    const struct identity *identity = wanted;
    return assembly->identity.id == identity->id &&
           flow_equal(&assembly->identity.flow, &identity->flow);
}

static void release(struct fragment_table *table, struct assembly *assembly) {
    hash_index_remove(&table->index, assembly->hash, assembly);
    age_list_remove(&table->by_age, &assembly->age);
    table->held_bytes -= assembly->payload.capacity;
    byte_buffer_free(&assembly->payload);
    free(assembly);
}

static struct assembly *oldest(const struct fragment_table *table) {
    return AGE_ENTRY(table->by_age.oldest, struct assembly, age);
}

static void abandon_oldest(struct decoder *decoder) {
    struct assembly *assembly = oldest(&decoder->fragments);
    decoder->statistics.skipped[CAPTURE_SKIP_FRAGMENT] += assembly->fragments;
    release(&decoder->fragments, assembly);
}

static struct assembly *find_or_start(const struct packet *packet, uint32_t id) {
    struct decoder *decoder = packet->decoder;
    struct fragment_table *table = &decoder->fragments;
    struct identity identity = {packet->datagram->flow, id};
    uint32_t hash = hash_flow(&decoder->hash_key, &identity.flow, id);
    struct assembly *assembly = hash_index_find(&table->index, hash, has_identity, &identity);
    if (assembly)
        return assembly;
    assembly = malloc(sizeof *assembly);
    if (!assembly || !hash_index_insert(&table->index, hash, assembly)) {
        free(assembly);
        return NULL;
    }
    *assembly = (struct assembly){.identity = identity,
                                  .hash = hash,
                                  .started_ns = packet->time_ns,
                                  .captured_bytes = IP_MAX_BYTES};
    age_list_append(&table->by_age, &assembly->age);
    return assembly;
}

static bool has_arrived(const struct assembly *assembly, size_t unit) {
    return unit < MAX_UNITS && assembly->arrived[unit / 8] >> unit % 8 & 1;
}

static bool place(struct assembly *assembly, const struct packet *packet,
                  const struct fragment *fragment) {
    size_t start = fragment->offset_bytes;
    size_t end = start + packet_wire_bytes(packet);
    struct fragment_table *table = &packet->decoder->fragments;
    size_t old_capacity = assembly->payload.capacity;
    if (!byte_buffer_write(&assembly->payload, start, packet->rest))
        return false;
    table->held_bytes += assembly->payload.capacity - old_capacity;

    assembly->fragments++;
    if (!has_arrived(assembly, start / UNIT_BYTES))
        assembly->ip_bytes += packet->datagram->ip_bytes;
    if (start == 0)
        assembly->protocol = fragment->protocol;
    if (fragment->is_last)
        assembly->total_bytes = end;
    if (packet->missing_bytes > 0 && start + packet->rest.size < assembly->captured_bytes)
        assembly->captured_bytes = start + packet->rest.size;
    for (size_t unit = start / UNIT_BYTES; unit * UNIT_BYTES < end; unit++)
        assembly->arrived[unit / 8] |= (uint8_t)(1U << unit % 8);
    while (has_arrived(assembly, assembly->whole_units))
        assembly->whole_units++;
    return true;
}

static void enforce_limits(struct decoder *decoder) {
    const struct fragment_table *table = &decoder->fragments;
    while (table->by_age.count > FRAGMENTS_MAX_DATAGRAMS ||
           table->held_bytes > FRAGMENTS_MAX_BYTES) {
        abandon_oldest(decoder);
        decoder->statistics.evicted_fragments++;
    }
}

bool fragments_add(struct packet *packet, struct fragment *fragment) {
    struct decoder *decoder = packet->decoder;
    size_t size = packet_wire_bytes(packet);
    if (size == 0 || fragment->offset_bytes + size > IP_MAX_BYTES ||
        (!fragment->is_last && size % UNIT_BYTES != 0)) {
        packet_skip(packet, CAPTURE_SKIP_MALFORMED);
        return false;
    }
    struct assembly *assembly = find_or_start(packet, fragment->id);
    if (!assembly || !place(assembly, packet, fragment)) {
        decoder->store->out_of_memory = true;
        return false;
    }
    decoder->parts = (struct frame_parts){.is_fragment = true,
                                          .fragment_hosts = assembly->identity.flow,
                                          .fragment_id = fragment->id};
    if (assembly->total_bytes == 0 || assembly->whole_units * UNIT_BYTES < assembly->total_bytes) {
        enforce_limits(decoder);
        return false;
    }
    struct bytes whole =
        bytes_first(byte_buffer_view(&assembly->payload), assembly->captured_bytes);
    packet->rest = batch_store_copy(decoder->store, whole);
    packet_declare(packet, assembly->total_bytes);
    packet->datagram->ip_bytes = assembly->ip_bytes;
    fragment->protocol = assembly->protocol;
    decoder->parts.completes = true;
    release(&decoder->fragments, assembly);
    return true;
}

void fragments_expire(struct decoder *decoder, int64_t now_ns) {
    const struct fragment_table *table = &decoder->fragments;
    while (table->by_age.oldest &&
           llabs(now_ns - oldest(table)->started_ns) > FRAGMENTS_EXPIRY_S * NS_PER_S)
        abandon_oldest(decoder);
}

void fragments_clear(struct decoder *decoder) {
    while (decoder->fragments.by_age.oldest)
        abandon_oldest(decoder);
    hash_index_free(&decoder->fragments.index);
}
