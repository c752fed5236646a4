#include "capture/filter.h"

#include "capture/decode/packet.h"
#include "capture/files/records.h"
#include "capture/vlan_term.h"

#include <pcap.h>
#include <stdlib.h>

enum {
    MAX_LINK_TYPES = 16
};

struct link_format {
    uint16_t link_type;
    bool swapped; // a loopback header in the other byte order than ours
    enum vlan_answer vlan;
};

struct frame_filter {
    const char *expression;
    struct vlan_term vlan;
    size_t count;
    struct {
        struct link_format format;
        struct bpf_program program; // empty if it did not compile
    } links[MAX_LINK_TYPES];
    uint8_t untagged[IP_MAX_BYTES];
};

// Errors name the expression, for which text stands.
static bool compile(struct pcap *handle, const char *text, const char *expression,
                    struct bpf_program *program, struct error *error) {
    if (pcap_compile(handle, program, text, 1, PCAP_NETMASK_UNKNOWN) == 0)
        return true;
    error_fail(error, ERROR_INPUT, "the filter '%s' is not usable: %s; see man pcap-filter",
               expression, pcap_geterr(handle));
    error->kind = ERROR_USAGE;
    return false;
}

bool filter_compile(struct pcap *handle, const char *expression, struct bpf_program *program,
                    struct error *error) {
    return compile(handle, expression, expression, program, error);
}

static bool answers_vlan_term(const struct frame_filter *filter, uint16_t link_type) {
    return filter->vlan.kind == VLAN_TERM_PLAIN && link_type == LINK_ETHERNET;
}

static bool compile_for(const struct frame_filter *filter, struct link_format format,
                        pcap_t *handle, struct bpf_program *program, struct error *error) {
    if (!answers_vlan_term(filter, format.link_type))
        return filter_compile(handle, filter->expression, program, error);
    char *text = vlan_term_replace(&filter->vlan, filter->expression, format.vlan);
    bool compiled =
        text ? compile(handle, text, filter->expression, program, error) : error_fail_memory(error);
    free(text);
    return compiled;
}

// libpcap reads an empty file of this link type, so that it maps the type to its own numbers, and
// expects the address families of the BSDs on a loopback link.
static bool add_link(struct frame_filter *filter, struct link_format format, struct error *error) {
    struct pcap_file_header header = {.magic = PCAP_MAGIC_MICROSECONDS,
                                      .version_major = PCAP_VERSION_MAJOR,
                                      .version_minor = PCAP_VERSION_MINOR,
                                      .snaplen = RECORD_MAX_PACKET_BYTES,
                                      .linktype = format.link_type};
    if (format.swapped)
        header = (struct pcap_file_header){.magic = __builtin_bswap32(header.magic),
                                           .version_major = __builtin_bswap16(header.version_major),
                                           .version_minor = __builtin_bswap16(header.version_minor),
                                           .snaplen = __builtin_bswap32(header.snaplen),
                                           .linktype = __builtin_bswap32(header.linktype)};
    char message[PCAP_ERRBUF_SIZE];
    filter->links[filter->count].format = format;
    struct bpf_program *program = &filter->links[filter->count++].program;
    FILE *file = fmemopen(&header, sizeof header, "r");
    pcap_t *handle = file ? pcap_fopen_offline(file, message) : NULL;
    if (!handle) {
        if (file)
            fclose(file);
        return error_fail_memory(error);
    }
    bool compiled = compile_for(filter, format, handle, program, error);
    pcap_close(handle);
    return compiled;
}

struct frame_filter *frame_filter_create(const char *expression, uint16_t link_type,
                                         struct error *error) {
    struct frame_filter *filter = calloc(1, sizeof *filter);
    if (!filter) {
        error_fail_memory(error);
        return NULL;
    }
    filter->expression = expression;
    filter->vlan = vlan_term_find(expression);
    if (add_link(filter, (struct link_format){link_type}, error))
        return filter;
    frame_filter_destroy(filter);
    return NULL;
}

// Linux takes a frame's first VLAN tag off before a live filter sees it, so "udp" matches a tagged
// packet. A file's frames must pass alike.
static struct frame without_first_tag(struct frame_filter *filter, struct frame frame) {
    size_t at = frame.link_type == LINK_ETHERNET ? ETHERNET_HEADER_BYTES - 2 : COOKED_BYTES - 2;
    if ((frame.link_type != LINK_ETHERNET && frame.link_type != LINK_LINUX_COOKED) ||
        layer_of_ether_type(bytes_be16(frame.captured, at)) != LAYER_VLAN)
        return frame;
    struct bytes rest = bytes_slice(frame.captured, at + VLAN_BYTES, sizeof filter->untagged - at);
    bytes_copy(frame.captured, 0, filter->untagged, at);
    bytes_copy(rest, 0, filter->untagged + at, rest.size);
    frame.captured = bytes_of(filter->untagged, at + rest.size);
    frame.wire_bytes -= frame.wire_bytes >= VLAN_BYTES ? VLAN_BYTES : 0;
    return frame;
}

static bool is_same_format(struct link_format a, struct link_format b) {
    return a.link_type == b.link_type && a.swapped == b.swapped && a.vlan == b.vlan;
}

static struct link_format format_of(const struct frame *frame) {
    uint32_t family = 0;
    if (frame->link_type == LINK_NULL)
        bytes_copy(frame->captured, 0, &family, sizeof family);
    return (struct link_format){link_type_of_content(frame), .swapped = family > UINT16_MAX};
}

bool frame_filter_passes(struct frame_filter *filter, const struct frame *frame,
                         struct capture_statistics *statistics) {
    struct link_format format = format_of(frame);
    bool answered = answers_vlan_term(filter, format.link_type);
    if (answered)
        format.vlan = vlan_term_answer(&filter->vlan, frame->captured);
    size_t i = 0;
    while (i < filter->count && !is_same_format(filter->links[i].format, format))
        i++;
    if (i == MAX_LINK_TYPES)
        return false;
    struct error error;
    if (i == filter->count && !add_link(filter, format, &error))
        capture_warn(statistics, "packets of link type %u are left out, since there %s",
                     format.link_type, error.message);
    struct frame seen = *frame;
    seen.link_type = format.link_type;
    if (answered || filter->vlan.kind == VLAN_TERM_ABSENT)
        seen = without_first_tag(filter, seen);
    struct pcap_pkthdr header = {.caplen = (bpf_u_int32)seen.captured.size, .len = seen.wire_bytes};
    return pcap_offline_filter(&filter->links[i].program, &header, seen.captured.data) != 0;
}

void frame_filter_destroy(struct frame_filter *filter) {
    for (size_t i = 0; filter && i < filter->count; i++)
        pcap_freecode(&filter->links[i].program);
    free(filter);
}
