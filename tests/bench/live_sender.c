// live_sender IFACE FILE: sends the frames of a capture from write_calls at their own pace, and
// prints how many milliseconds it fell behind at worst. It sends only to loopback addresses.
#include "base/time.h"

#include <linux/if_packet.h>
#include <net/ethernet.h>
#include <net/if.h>
#include <netinet/ip.h>
#include <pcap.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

enum {
    BURST = 32,
    BURST_NS = 100000, // frames that are due within this time go in one system call
};

struct burst {
    uint8_t frames[BURST][ETHER_MAX_LEN];
    struct iovec parts[BURST];
    struct mmsghdr messages[BURST];
    unsigned count;
    int64_t due_ns;
    int64_t most_late_ns;
};

static void fail(const char *message) {
    fprintf(stderr, "live_sender: %s\n", message);
    exit(EXIT_FAILURE);
}

static bool is_for_loopback(const uint8_t *frame, size_t size) {
    struct ether_header ethernet;
    struct iphdr ip;
    if (size < sizeof ethernet + sizeof ip)
        return false;
    memcpy(&ethernet, frame, sizeof ethernet);
    memcpy(&ip, frame + sizeof ethernet, sizeof ip);
    return ntohs(ethernet.ether_type) == ETHERTYPE_IP &&
           ntohl(ip.daddr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

static void add_frame(struct burst *burst, const uint8_t *frame, size_t size) {
    if (size > ETHER_MAX_LEN || !is_for_loopback(frame, size))
        fail("a frame is too long, or is not addressed to loopback");
    unsigned i = burst->count++;
    burst->parts[i] = (struct iovec){memcpy(burst->frames[i], frame, size), size};
    burst->messages[i] =
        (struct mmsghdr){.msg_hdr = {.msg_iov = &burst->parts[i], .msg_iovlen = 1}};
}

static void send_burst(struct burst *burst, int sender) {
    int64_t late_ns = time_now_ns(CLOCK_MONOTONIC) - burst->due_ns;
    if (late_ns > burst->most_late_ns)
        burst->most_late_ns = late_ns;
    struct timespec due = {burst->due_ns / NS_PER_S, burst->due_ns % NS_PER_S};
    if (late_ns < 0)
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
    if (sendmmsg(sender, burst->messages, burst->count, 0) != (int)burst->count)
        fail("the interface did not take every frame");
    burst->count = 0;
}

int main(int argc, char **argv) {
    char message[PCAP_ERRBUF_SIZE] = "usage: live_sender IFACE FILE";
    pcap_t *file =
        argc == 3
            ? pcap_open_offline_with_tstamp_precision(argv[2], PCAP_TSTAMP_PRECISION_NANO, message)
            : NULL;
    if (!file)
        fail(message);
    struct sockaddr_ll link = {.sll_family = AF_PACKET,
                               .sll_ifindex = (int)if_nametoindex(argv[1])};
    int sender = socket(AF_PACKET, SOCK_RAW, 0);
    if (sender < 0 || bind(sender, (const struct sockaddr *)&link, sizeof link) != 0) {
        perror(argv[1]);
        return EXIT_FAILURE;
    }
    static struct burst burst;
    struct pcap_pkthdr *header = NULL;
    const u_char *frame = NULL;
    int64_t offset_ns = 0;
    for (bool first = true; pcap_next_ex(file, &header, &frame) == 1; first = false) {
        int64_t time_ns = header->ts.tv_sec * NS_PER_S + header->ts.tv_usec;
        if (first)
            offset_ns = time_now_ns(CLOCK_MONOTONIC) - time_ns;
        if (burst.count == BURST || (!first && time_ns + offset_ns - burst.due_ns > BURST_NS))
            send_burst(&burst, sender);
        if (burst.count == 0)
            burst.due_ns = time_ns + offset_ns;
        add_frame(&burst, frame, header->caplen);
    }
    if (burst.count > 0)
        send_burst(&burst, sender);
    pcap_close(file);
    printf("%.1f\n", (double)burst.most_late_ns / NS_PER_MS);
    return EXIT_SUCCESS;
}
