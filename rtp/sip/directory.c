#include "rtp/sip/directory.h"

#include "capture/flow_hash.h"
#include "rtp/sip/calls.h"

#include <stdlib.h>

enum {
    // For NAT: the port at the address that the message came from, and the port alone.
    GUESSED_ENDPOINTS = 2
};

struct listing {
    struct sdp_endpoint endpoint;
    bool indexed;
    enum call_side side;
    struct sip_call *call;
};

struct listed_media {
    struct age_link age;
    struct listing listings[RTP_MAX_MEDIA_ADDRESSES + GUESSED_ENDPOINTS];
    enum call_side side;
    unsigned send_time_id;
    size_t listing_count;
    size_t format_count;
    struct sdp_format formats[];
};

static const struct address ANY_ADDRESS = {{0}};

static struct listed_media *media_of(struct age_link *link) {
    return link ? AGE_ENTRY(link, struct listed_media, age) : NULL;
}

static uint32_t hash_of(const struct sip_directory *directory, const struct sdp_endpoint *at) {
    return hash_flow(&directory->key, &(struct flow){.dst = at->address, .dport = at->port}, 0);
}

static bool is_listing_of(const void *entry, const void *wanted) {
    const struct sdp_endpoint *a = &((const struct listing *)entry)->endpoint;
    const struct sdp_endpoint *b = wanted;
    return a->port == b->port && address_equal(&a->address, &b->address);
}

static struct listing *look_up(const struct sip_directory *directory,
                               const struct sdp_endpoint *at) {
    return hash_index_find(&directory->index, hash_of(directory, at), is_listing_of, at);
}

static struct sip_call *call_at(const struct sip_directory *directory, struct address address,
                                uint16_t port) {
    const struct listing *listing = look_up(directory, &(struct sdp_endpoint){address, port});
    return listing ? listing->call : NULL;
}

static bool is_received_at(const struct listed_media *media, struct address address,
                           uint16_t port) {
    for (size_t i = 0; i < media->listing_count; i++) {
        if (is_listing_of(&media->listings[i], &(struct sdp_endpoint){address, port}))
            return true;
    }
    return false;
}

// The newest of the call's media at this endpoint, or NULL.
static struct listed_media *media_at(const struct sip_call *call, struct address address,
                                     uint16_t port) {
    struct listed_media *media = media_of(call->media.newest);
    while (media && !is_received_at(media, address, port))
        media = media_of(media->age.older);
    return media;
}

static void unlist(struct sip_directory *directory, struct listing *listing) {
    if (listing && listing->indexed) {
        hash_index_remove(&directory->index, hash_of(directory, &listing->endpoint), listing);
        listing->indexed = false;
    }
}

static void remove_media(struct sip_directory *directory, struct sip_call *call,
                         struct listed_media *media) {
    for (size_t i = 0; i < media->listing_count; i++)
        unlist(directory, &media->listings[i]);
    age_list_remove(&call->media, &media->age);
    directory->media_count--;
    free(media);
}

static bool list(struct sip_directory *directory, struct sip_call *call, struct listed_media *media,
                 struct sdp_endpoint at) {
    struct listing *listing = &media->listings[media->listing_count++];
    unlist(directory, look_up(directory, &at));
    *listing = (struct listing){.endpoint = at, .side = media->side, .call = call};
    listing->indexed = hash_index_insert(&directory->index, hash_of(directory, &at), listing);
    return listing->indexed;
}

static bool list_everywhere(struct sip_directory *directory, struct sip_call *call,
                            struct listed_media *listed, const struct sdp_media *media,
                            const struct address *sender) {
    bool ok = list(directory, call, listed, (struct sdp_endpoint){ANY_ADDRESS, media->port});
    for (size_t i = 0; i < media->endpoint_count; i++)
        ok &= list(directory, call, listed, media->endpoints[i]);
    // A proxy relays descriptions too, but a private address from a public one is NAT's mark.
    if (media->endpoint_count == 0 ||
        (address_is_private(&media->endpoints[0].address) && !address_is_private(sender)))
        ok &= list(directory, call, listed, (struct sdp_endpoint){*sender, media->port});
    return ok;
}

static bool is_repeated_by(const struct listed_media *listed, const struct sdp_media *media) {
    return media->endpoint_count > 0 && listed->format_count == media->format_count &&
           is_received_at(listed, media->endpoints[0].address, media->port) &&
           memcmp(listed->formats, media->formats, media->format_count * sizeof *media->formats) ==
               0;
}

// Earlier descriptions stay, since a new offer may be refused and media sections may share a port.
static void make_room(struct sip_directory *directory, struct sip_call *call,
                      const struct sdp_media *media) {
    struct listed_media *listed = media_of(call->media.newest);
    while (listed && !is_repeated_by(listed, media))
        listed = media_of(listed->age.older);
    if (!listed && call->media.count == RTP_MAX_CALL_MEDIA)
        listed = media_of(call->media.oldest);
    if (listed)
        remove_media(directory, call, listed);
}

// A back-to-back user agent that lets media pass it by gives two calls the same endpoints.
static void note_sharing(const struct sip_directory *directory, struct sip_call *call,
                         const struct sdp_media *media, enum call_side side) {
    const struct listing *other =
        media->endpoint_count > 0 ? look_up(directory, &media->endpoints[0]) : NULL;
    if (other && other->call != call && !other->call->dialog.ended)
        call->shares_media[side] = other->call->shares_media[other->side] = true;
}

bool sip_directory_add(struct sip_directory *directory, struct sip_call *call,
                       const struct sdp_media *media, enum call_side side,
                       const struct address *sender) {
    size_t format_bytes = media->format_count * sizeof *media->formats;
    struct listed_media *listed = malloc(sizeof *listed + format_bytes);
    if (!listed)
        return false;
    make_room(directory, call, media);
    note_sharing(directory, call, media, side);
    listed->side = side;
    listed->send_time_id = media->send_time_id;
    listed->listing_count = 0;
    listed->format_count = media->format_count;
    memcpy(listed->formats, media->formats, format_bytes);
    age_list_append(&call->media, &listed->age);
    directory->media_count++;
    return list_everywhere(directory, call, listed, media, sender);
}

void sip_directory_remove_call(struct sip_directory *directory, struct sip_call *call) {
    while (call->media.oldest)
        remove_media(directory, call, media_of(call->media.oldest));
}

struct sip_call *sip_directory_find(const struct sip_directory *directory,
                                    const struct flow *flow) {
    if (directory->index.count == 0)
        return NULL;
    // Endpoints send from where they receive (RFC 4961). Where calls share one end, as at a
    // server with a single port, the other end decides.
    struct sip_call *receiving = call_at(directory, flow->dst, flow->dport);
    struct sip_call *sending = call_at(directory, flow->src, flow->sport);
    if (sending && (!receiving || media_at(sending, flow->dst, flow->dport)))
        return sending;
    if (receiving)
        return receiving;
    // NAT has changed both addresses, but not the ports.
    struct sip_call *by_port = call_at(directory, ANY_ADDRESS, flow->dport);
    return by_port && flow->sport != flow->dport && media_at(by_port, ANY_ADDRESS, flow->sport)
               ? by_port
               : NULL;
}

enum call_side sip_call_sender(const struct sip_call *call, const struct flow *flow) {
    const struct listed_media *receiving = media_at(call, flow->dst, flow->dport);
    const struct listed_media *sending = media_at(call, flow->src, flow->sport);
    if (!receiving && !sending)
        receiving = media_at(call, ANY_ADDRESS, flow->dport);
    if (receiving)
        return call_other_side(receiving->side);
    return sending ? sending->side : CALL_CALLER;
}

static const struct rtp_format *format_at(const struct sip_call *call, struct address address,
                                          uint16_t port, bool anywhere, unsigned payload_type) {
    for (const struct listed_media *media = media_of(call->media.newest); media;
         media = media_of(media->age.older)) {
        if (!anywhere && !is_received_at(media, address, port))
            continue;
        for (size_t i = 0; i < media->format_count; i++) {
            if (media->formats[i].payload_type == payload_type)
                return &media->formats[i].format;
        }
    }
    return NULL;
}

// Each end may number the formats as it likes, and the receiver's numbers count (RFC 3264, 5.1).
const struct rtp_format *sip_call_format(const struct sip_call *call, const struct flow *flow,
                                         unsigned payload_type) {
    const struct rtp_format *format = format_at(call, flow->dst, flow->dport, false, payload_type);
    if (!format)
        format = format_at(call, ANY_ADDRESS, flow->dport, false, payload_type);
    if (!format)
        format = format_at(call, ANY_ADDRESS, flow->sport, false, payload_type);
    return format ? format : format_at(call, ANY_ADDRESS, 0, true, payload_type);
}

unsigned sip_call_send_time_id(const struct sip_call *call, const struct flow *flow) {
    const struct listed_media *media = media_at(call, ANY_ADDRESS, flow->dport);
    if (!media)
        media = media_at(call, ANY_ADDRESS, flow->sport);
    return media ? media->send_time_id : 0;
}
