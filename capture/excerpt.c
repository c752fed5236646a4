#include "capture/excerpt.h"

#include "base/age_list.h"
#include "base/array.h"
#include "base/buffer.h"
#include "base/hash_index.h"
#include "base/time.h"
#include "capture/decode/fragments.h"
#include "capture/decode/tcp.h"
#include "capture/flow_hash.h"
#include "capture/walk.h"
#include "capture/writer.h"

#include <stdlib.h>

enum {
    MAX_WHOLES = FRAGMENTS_MAX_DATAGRAMS + TCP_STANDINGS * TCP_MAX_CONNECTIONS,
    MAX_PIECES = 1 << 16, // of one whole: a message of the largest size, a byte at a time
};

struct piece {
    uint64_t frame;
    uint32_t sequence;
    uint32_t unbilled_bytes;
    uint16_t link_type;
};

// A fragmented datagram, or one direction of a TCP connection, with its frames that no datagram has
// yet accounted for.
struct whole {
    struct whole_key {
        struct flow flow;
        uint32_t fragment_id;
        uint32_t is_connection;
    } key;
    uint32_t hash;
    struct age_link age;
    int64_t latest_ns;
    struct array pieces; // of a connection, in order of sequence
};

struct cutter {
    const struct capture_excerpt *excerpt;
    struct hash_key hash_key;
    struct hash_index index;
    struct age_list wholes;
    struct byte_buffer chosen; // a bit for each frame
    uint64_t frames;
    uint64_t chosen_count;
    uint16_t link_type;
    bool mixes_links;
    bool out_of_memory;
    struct capture_writer *writer;
};

static bool is_chosen(const struct cutter *cutter, uint64_t frame) {
    return bytes_u8(byte_buffer_view(&cutter->chosen), frame / 8) >> frame % 8 & 1;
}

static void choose(struct cutter *cutter, const struct piece *piece) {
    if (is_chosen(cutter, piece->frame))
        return;
    size_t at = piece->frame / 8;
    uint8_t bits =
        bytes_u8(byte_buffer_view(&cutter->chosen), at) | (uint8_t)(1U << piece->frame % 8);
    cutter->out_of_memory |= !byte_buffer_write(&cutter->chosen, at, bytes_of(&bits, 1));
    cutter->mixes_links |= cutter->chosen_count++ > 0 && cutter->link_type != piece->link_type;
    cutter->link_type = piece->link_type;
}

static void release(struct cutter *cutter, struct whole *whole) {
    hash_index_remove(&cutter->index, whole->hash, whole);
    age_list_remove(&cutter->wholes, &whole->age);
    free(whole->pieces.items);
    free(whole);
}

static bool has_key(const void *entry, const void *wanted) {
    return memcmp(entry, wanted, sizeof(struct whole_key)) == 0;
}

static struct whole *find(const struct cutter *cutter, const struct whole_key *key) {
    return hash_index_find(
        &cutter->index, hash_flow(&cutter->hash_key, &key->flow, key->fragment_id), has_key, key);
}

// Starts afresh where the decoder, too, would have given up what it had.
static struct whole *whole_for(struct cutter *cutter, const struct whole_key *key, int64_t now_ns) {
    struct whole *whole = find(cutter, key);
    if (whole) {
        int64_t expiry_s = key->is_connection ? TCP_ESTABLISHED_EXPIRY_S : FRAGMENTS_EXPIRY_S;
        if (llabs(now_ns - whole->latest_ns) > expiry_s * NS_PER_S ||
            whole->pieces.count >= MAX_PIECES)
            whole->pieces.count = 0;
        whole->latest_ns = now_ns;
        return whole;
    }
    if (cutter->wholes.count == MAX_WHOLES)
        release(cutter, AGE_ENTRY(cutter->wholes.oldest, struct whole, age));
    uint32_t hash = hash_flow(&cutter->hash_key, &key->flow, key->fragment_id);
    whole = malloc(sizeof *whole);
    if (!whole || !hash_index_insert(&cutter->index, hash, whole)) {
        free(whole);
        cutter->out_of_memory = true;
        return NULL;
    }
    *whole = (struct whole){.key = *key, .hash = hash, .latest_ns = now_ns};
    age_list_append(&cutter->wholes, &whole->age);
    return whole;
}

static void add_piece(struct cutter *cutter, struct whole *whole, struct piece piece) {
    struct piece *place = array_append(&whole->pieces, sizeof piece);
    cutter->out_of_memory |= !place;
    if (!place)
        return;
    for (; place != whole->pieces.items && (int32_t)(place[-1].sequence - piece.sequence) > 0;
         place--)
        place[0] = place[-1];
    *place = piece;
}

// A connection's datagrams are billed for all its bytes, in order, and so name their segments.
static void settle_bill(struct cutter *cutter, struct whole *connection, uint32_t billed_bytes,
                        bool wanted) {
    struct piece *pieces = connection->pieces.items;
    size_t settled = 0;
    for (size_t i = 0; i < connection->pieces.count && billed_bytes > 0; i++) {
        uint32_t part =
            billed_bytes < pieces[i].unbilled_bytes ? billed_bytes : pieces[i].unbilled_bytes;
        billed_bytes -= part;
        pieces[i].unbilled_bytes -= part;
        settled += pieces[i].unbilled_bytes == 0;
        if (wanted)
            choose(cutter, &pieces[i]);
    }
    connection->pieces.count -= settled;
    if (connection->pieces.count == 0)
        release(cutter, connection);
    else
        memmove(pieces, pieces + settled, connection->pieces.count * sizeof *pieces);
}

// carriers are the frames of one IP packet.
static void add_segment(struct cutter *cutter, const struct capture_step *step,
                        const struct piece *carriers, size_t count) {
    const struct frame_parts *parts = &step->parts;
    struct whole *connection =
        whole_for(cutter, &(struct whole_key){parts->connection, 0, true}, step->frame->time_ns);
    if (connection && parts->opens)
        connection->pieces.count = 0;
    for (size_t i = 0; connection && i < count; i++)
        add_piece(cutter, connection,
                  (struct piece){carriers[i].frame, parts->sequence,
                                 i + 1 == count ? parts->ip_bytes : 0, carriers[i].link_type});
}

static void take_datagrams(struct cutter *cutter, const struct capture_step *step,
                           const struct piece *carriers, size_t carrier_count) {
    // A segment of no interest ends the step with a datagram of its own.
    size_t count =
        step->count - (step->count > 0 && step->parts.is_segment && !step->parts.is_followed);
    for (const struct datagram *datagram = step->datagrams; count-- > 0; datagram++) {
        bool wanted = datagram->kind != DATAGRAM_OTHER &&
                      cutter->excerpt->wants(cutter->excerpt->context, datagram);
        if (datagram->kind == DATAGRAM_UDP) {
            for (size_t i = 0; wanted && i < carrier_count; i++)
                choose(cutter, &carriers[i]);
            continue;
        }
        struct whole *connection = find(cutter, &(struct whole_key){datagram->flow, 0, true});
        if (connection)
            settle_bill(cutter, connection, datagram->ip_bytes, wanted);
    }
}

static bool choose_frames(void *context, const struct capture_step *step, struct error *error) {
    struct cutter *cutter = context;
    const struct frame_parts *parts = &step->parts;
    struct piece own = {.frame = cutter->frames++,
                        .link_type = step->frame ? step->frame->link_type : 0};
    struct array fragments = {0};
    if (step->frame && parts->is_fragment) {
        struct whole_key key = {parts->fragment_hosts, parts->fragment_id, false};
        struct whole *datagram = whole_for(cutter, &key, step->frame->time_ns);
        if (datagram)
            add_piece(cutter, datagram, own);
        if (datagram && parts->completes) {
            fragments = datagram->pieces;
            datagram->pieces.items = NULL;
            release(cutter, datagram);
        }
    }
    const struct piece *carriers = fragments.items ? fragments.items : &own;
    size_t carrier_count = fragments.items ? fragments.count : 1;
    if (step->frame && parts->is_followed)
        add_segment(cutter, step, carriers, carrier_count);
    take_datagrams(cutter, step, carriers, carrier_count);
    free(fragments.items);
    return !cutter->out_of_memory || error_fail_memory(error);
}

static bool copy_frame(void *context, const struct capture_step *step, struct error *error) {
    struct cutter *cutter = context;
    return !step->frame || !is_chosen(cutter, cutter->frames++) ||
           capture_writer_copy(cutter->writer, step->frame, error);
}

static bool write_chosen(struct cutter *cutter, struct capture_walk walk, struct error *error) {
    cutter->writer = capture_writer_open_for_copies(cutter->excerpt->output_path, cutter->link_type,
                                                    cutter->mixes_links, error);
    if (!cutter->writer)
        return false;
    cutter->frames = 0;
    walk.visit = copy_frame;
    bool copied = capture_walk_files(&walk, error);
    struct error later;
    return capture_writer_close(cutter->writer, copied ? error : &later) && copied;
}

bool capture_write_excerpt(const struct capture_excerpt *excerpt, uint64_t *frame_count,
                           struct error *error) {
    struct cutter cutter = {.excerpt = excerpt, .hash_key = hash_key_random()};
    struct capture_walk walk = {excerpt->paths, excerpt->path_count, excerpt->filter, choose_frames,
                                &cutter};
    bool done = capture_walk_files(&walk, error) &&
                (cutter.chosen_count == 0 || write_chosen(&cutter, walk, error));
    *frame_count = cutter.chosen_count;
    for (struct age_link *link = cutter.wholes.oldest, *next; link; link = next) {
        next = link->newer;
        release(&cutter, AGE_ENTRY(link, struct whole, age));
    }
    hash_index_free(&cutter.index);
    byte_buffer_free(&cutter.chosen);
    return done;
}
