// Numbers from the specifications that more than one decoder or writer needs.
#ifndef CAPTURE_WIRE_H
#define CAPTURE_WIRE_H

#define PCAP_MAGIC_MICROSECONDS 0xa1b2c3d4U
#define PCAP_MAGIC_NANOSECONDS 0xa1b23c4dU
#define HEP_MAGIC "HEP3"

// The link types of capture files (tcpdump.org/linktypes.html).
enum {
    LINK_NULL = 0,
    LINK_ETHERNET = 1,
    LINK_PPP = 9,
    LINK_RAW_LEGACY = 12, // libpcap's own number for raw IP, which some writers leak
    LINK_RAW_OPENBSD = 14,
    LINK_PPP_HDLC = 50,
    LINK_PPPOE = 51,
    LINK_RAW = 101,
    LINK_CISCO_HDLC = 104,
    LINK_WIFI = 105,
    LINK_LOOP = 108,
    LINK_LINUX_COOKED = 113,
    LINK_RADIOTAP = 127,
    LINK_PPI = 192,
    LINK_IPV4 = 228,
    LINK_IPV6 = 229,
    LINK_NFLOG = 239,
    LINK_LINUX_COOKED_2 = 276,
};

enum {
    ETHER_TYPE_IPV4 = 0x0800,
    ETHERNET_HEADER_BYTES = 14,
    VLAN_BYTES = 4,
    COOKED_BYTES = 16,
    IPV4_HEADER_BYTES = 20,
    IPV4_WITHOUT_OPTIONS = 0x45, // its first byte
    IPV4_DONT_FRAGMENT = 0x4000,
    IPV6_HEADER_BYTES = 40,
    UDP_HEADER_BYTES = 8,
    IP_ECN_BITS = 2, // below the code point
    IP_MAX_BYTES = 65535,
};

#endif
