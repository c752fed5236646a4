// What a source has read so far. Plain values, safe to copy to another thread.
#ifndef CAPTURE_STATISTICS_H
#define CAPTURE_STATISTICS_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

// Why a packet gave no datagram.
enum capture_skip {
    CAPTURE_SKIP_LINK_TYPE,
    CAPTURE_SKIP_NOT_IP,
    CAPTURE_SKIP_TRUNCATED,
    CAPTURE_SKIP_MALFORMED,
    CAPTURE_SKIP_TOO_DEEP,
    CAPTURE_SKIP_TOO_LARGE,
    CAPTURE_SKIP_ENCRYPTED,
    CAPTURE_SKIP_FRAGMENT,
    CAPTURE_SKIP_ICMP_ERROR,
    CAPTURE_SKIP_NO_TIME,
    CAPTURE_SKIPS
};

// What a packet held innermost. Applications are told by their well-known port alone, so this
// serves only to describe a capture.
enum capture_protocol {
    CAPTURE_PROTOCOL_UDP, // on no port below; RTP is among these
    CAPTURE_PROTOCOL_TCP,
    CAPTURE_PROTOCOL_SIP,
    CAPTURE_PROTOCOL_DNS,
    CAPTURE_PROTOCOL_DHCP,
    CAPTURE_PROTOCOL_NTP,
    CAPTURE_PROTOCOL_NETBIOS,
    CAPTURE_PROTOCOL_HTTP,
    CAPTURE_PROTOCOL_TLS,
    CAPTURE_PROTOCOL_UDP_443,
    CAPTURE_PROTOCOL_IPSEC,
    CAPTURE_PROTOCOL_WIREGUARD,
    CAPTURE_PROTOCOL_OPENVPN,
    CAPTURE_PROTOCOL_ICMP,
    CAPTURE_PROTOCOL_OTHER_IP,
    CAPTURE_PROTOCOL_ARP,
    CAPTURE_PROTOCOLS
};

enum {
    CAPTURE_WARNINGS_KEPT = 8
};

struct capture_statistics {
    uint64_t packets;   // that passed the filter
    uint64_t filtered;  // of a file, that did not
    uint64_t dropped;   // by the kernel
    bool dropped_known; // live, or a pcapng file that recorded it
    bool cut_off;       // a file ended early or is damaged; a warning says where
    uint64_t skipped[CAPTURE_SKIPS];
    uint64_t protocols[CAPTURE_PROTOCOLS];
    uint64_t evicted_fragments;   // partly reassembled datagrams, pushed out at a limit
    uint64_t evicted_connections; // TCP
    uint64_t mislabelled;         // frames that are not of the link type that the capture says
    uint64_t time_steps_back;     // packets stamped earlier than the one before
    int64_t first_ns;             // of the first and the last packet; 0 before there is one
    int64_t last_ns;
    uint64_t read_bytes;  // of the files as they are stored
    uint64_t total_bytes; // 0 if unknown: a pipe or an interface
    size_t warning_count; // only ever grows
    struct error warnings[CAPTURE_WARNINGS_KEPT];
};

// A key for programs, such as "not_ip".
const char *capture_skip_name(enum capture_skip skip);

// Words that follow a count, such as "not IP".
const char *capture_skip_text(enum capture_skip skip);

// As people write it, such as "DNS" or "other UDP".
const char *capture_protocol_name(enum capture_protocol protocol);

// The last place is kept for a note that there were more.
void capture_warn(struct capture_statistics *statistics, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
