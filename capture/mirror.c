#include "capture/mirror.h"

#include "base/time.h"

#include <netinet/in.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    HEADER_BYTES = IPV4_HEADER_BYTES + UDP_HEADER_BYTES,
    SOCKET_BUFFER_BYTES = 8 << 20,
    MOST_SKIPPED_AT_ONCE = 1024, // so that a flood of rubbish cannot hold up the capture
};

struct mirror *mirror_create(int descriptor) {
    struct mirror *mirror = calloc(1, sizeof *mirror);
    if (!mirror) {
        close(descriptor);
        return NULL;
    }
    // The first needs root. Without either, or without times, it still works.
    int size = SOCKET_BUFFER_BYTES;
    if (setsockopt(descriptor, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof size) != 0)
        setsockopt(descriptor, SOL_SOCKET, SO_RCVBUF, &size, sizeof size);
    setsockopt(descriptor, SOL_SOCKET, SO_TIMESTAMPNS, &(int){1}, sizeof(int));
    mirror->descriptor = descriptor;
    mirror->bytes[0] = IPV4_WITHOUT_OPTIONS;
    mirror->bytes[9] = IPPROTO_UDP;
    return mirror;
}

// The size of the message, which may be more than was kept, or -1 if there is none.
static ssize_t receive(struct mirror *mirror, int64_t *time_ns) {
    struct iovec place = {mirror->bytes + HEADER_BYTES, sizeof mirror->bytes - HEADER_BYTES};
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct timespec))];
    struct msghdr message = {.msg_iov = &place,
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    ssize_t size = recvmsg(mirror->descriptor, &message, MSG_TRUNC);
    const struct cmsghdr *stamp = size >= 0 ? CMSG_FIRSTHDR(&message) : NULL;
    *time_ns = time_now_ns(CLOCK_REALTIME);
    if (stamp && stamp->cmsg_type == SCM_TIMESTAMPNS) {
        struct timespec arrival;
        memcpy(&arrival, CMSG_DATA(stamp), sizeof arrival);
        *time_ns = arrival.tv_sec * NS_PER_S + arrival.tv_nsec;
    }
    return size;
}

void mirror_advance(struct mirror *mirror, struct capture_statistics *statistics) {
    mirror->has_head = false;
    for (size_t skipped = 0; skipped < MOST_SKIPPED_AT_ONCE; skipped++) {
        int64_t time_ns = 0;
        ssize_t size = receive(mirror, &time_ns);
        if (size < 0)
            return;
        size_t ip_bytes = HEADER_BYTES + (size_t)size;
        if (ip_bytes > sizeof mirror->bytes) {
            statistics->skipped[CAPTURE_SKIP_TOO_LARGE]++;
        } else if (bytes_start_with(bytes_of(mirror->bytes + HEADER_BYTES, (size_t)size), HEP_MAGIC,
                                    strlen(HEP_MAGIC))) {
            // A UDP length of zero leaves it to IP's.
            mirror->bytes[2] = (uint8_t)(ip_bytes >> 8);
            mirror->bytes[3] = (uint8_t)ip_bytes;
            mirror->head = (struct frame){.time_ns = time_ns,
                                          .captured = bytes_of(mirror->bytes, ip_bytes),
                                          .wire_bytes = (uint32_t)ip_bytes,
                                          .link_type = LINK_RAW};
            mirror->has_head = true;
            return;
        } else {
            statistics->skipped[CAPTURE_SKIP_MALFORMED]++;
            if (!mirror->has_warned)
                capture_warn(statistics, "what came to --hep-listen is not HEP version 3, and is "
                                         "skipped; set the proxy to that version");
            mirror->has_warned = true;
        }
    }
}

void mirror_destroy(struct mirror *mirror) {
    if (mirror)
        close(mirror->descriptor);
    free(mirror);
}
