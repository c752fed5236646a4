#include "capture/filter.h"

#include "capture/files/records.h"
#include "capture/wire.h"

#include <pcap.h>
#include <stdlib.h>

enum {
    MAX_LINK_TYPES = 16
};

struct frame_filter {
    const char *expression;
    size_t count;
    struct {
        uint16_t link_type;
        struct bpf_program program; // empty if it did not compile
    } links[MAX_LINK_TYPES];
};

bool filter_compile(struct pcap *handle, const char *expression, struct bpf_program *program,
                    struct error *error) {
    if (pcap_compile(handle, program, expression, 1, PCAP_NETMASK_UNKNOWN) == 0)
        return true;
    error_fail(error, ERROR_INPUT, "the filter '%s' is not usable: %s; see man pcap-filter",
               expression, pcap_geterr(handle));
    error->kind = ERROR_USAGE;
    return false;
}

// libpcap reads an empty file of this link type, so that it maps the type to its own numbers, and
// expects the address families of the BSDs on a loopback link.
static bool add_link(struct frame_filter *filter, uint16_t link_type, struct error *error) {
    struct pcap_file_header header = {.magic = PCAP_MAGIC_MICROSECONDS,
                                      .version_major = PCAP_VERSION_MAJOR,
                                      .version_minor = PCAP_VERSION_MINOR,
                                      .snaplen = RECORD_MAX_PACKET_BYTES,
                                      .linktype = link_type};
    char message[PCAP_ERRBUF_SIZE];
    filter->links[filter->count].link_type = link_type;
    struct bpf_program *program = &filter->links[filter->count++].program;
    FILE *file = fmemopen(&header, sizeof header, "r");
    pcap_t *handle = file ? pcap_fopen_offline(file, message) : NULL;
    if (!handle) {
        if (file)
            fclose(file);
        return error_fail_memory(error);
    }
    bool compiled = filter_compile(handle, filter->expression, program, error);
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
    if (add_link(filter, link_type, error))
        return filter;
    frame_filter_destroy(filter);
    return NULL;
}

bool frame_filter_passes(struct frame_filter *filter, const struct frame *frame,
                         struct capture_statistics *statistics) {
    size_t i = 0;
    while (i < filter->count && filter->links[i].link_type != frame->link_type)
        i++;
    if (i == MAX_LINK_TYPES)
        return false;
    struct error error;
    if (i == filter->count && !add_link(filter, frame->link_type, &error))
        capture_warn(statistics, "packets of link type %u are left out, since there %s",
                     frame->link_type, error.message);
    struct pcap_pkthdr header = {.caplen = (bpf_u_int32)frame->captured.size,
                                 .len = frame->wire_bytes};
    return pcap_offline_filter(&filter->links[i].program, &header, frame->captured.data) != 0;
}

void frame_filter_destroy(struct frame_filter *filter) {
    for (size_t i = 0; filter && i < filter->count; i++)
        pcap_freecode(&filter->links[i].program);
    free(filter);
}
