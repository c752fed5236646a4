#include "capture/interface.h"

#include "base/time.h"
#include "capture/decode/packet.h"
#include "capture/filter.h"

#include <pcap.h>
#include <sys/socket.h>

static bool fail_activating(const struct interface *interface, int status, struct error *error) {
    const char *name = interface->name;
    switch (status) {
    case PCAP_ERROR_PERM_DENIED:
    case PCAP_ERROR_PROMISC_PERM_DENIED:
        return error_fail(error, ERROR_INPUT,
                          "no permission to capture on %s; use sudo, or grant it once with: sudo "
                          "setcap cap_net_raw=ep \"$(command -v rtpgauge)\"",
                          name);
    case PCAP_ERROR_NO_SUCH_DEVICE:
        return error_fail(error, ERROR_INPUT, "there is no interface %s; ip -brief link lists them",
                          name);
    case PCAP_ERROR_IFACE_NOT_UP:
        return error_fail(error, ERROR_INPUT,
                          "interface %s is down; bring it up with: ip link set %s up", name, name);
    default:
        return error_fail(error, ERROR_INPUT, "cannot capture on %s: %s; try another interface",
                          name, pcap_geterr(interface->handle));
    }
}

// libpcap has a text of its own for some warnings only, and 1.10.3 gives that with a status of 0.
static void warn_of_activating(const struct interface *interface, int status,
                               struct capture_statistics *statistics) {
    const char *text = pcap_geterr(interface->handle);
    if (*text || status > 0)
        capture_warn(statistics, "capturing on %s: %s", interface->name,
                     *text ? text : pcap_statustostr(status));
}

static bool set_filter(pcap_t *handle, const char *filter, struct error *error) {
    struct bpf_program program;
    if (!filter_compile(handle, filter, &program, error))
        return false;
    bool is_set = pcap_setfilter(handle, &program) == 0;
    pcap_freecode(&program);
    return is_set || error_fail(error, ERROR_INPUT, "cannot set the filter: %s; simplify it",
                                pcap_geterr(handle));
}

bool interface_open(struct interface *interface, const char *name, const char *filter,
                    struct capture_statistics *statistics, struct error *error) {
    char message[PCAP_ERRBUF_SIZE];
    pcap_t *handle = pcap_create(name, message);
    *interface = (struct interface){.name = name, .handle = handle};
    if (!handle)
        return error_fail(error, ERROR_INPUT,
                          "cannot open %s: %s; ip -brief link lists the interfaces", name, message);
    pcap_set_promisc(handle, strcmp(name, "any") != 0);
    pcap_set_timeout(handle, INTERFACE_HOLD_MS);
    pcap_set_buffer_size(handle, INTERFACE_BUFFER_BYTES);
    pcap_set_tstamp_precision(handle, PCAP_TSTAMP_PRECISION_NANO);
    int status = pcap_activate(handle);
    if (status < 0)
        return fail_activating(interface, status, error);
    warn_of_activating(interface, status, statistics);
    if (pcap_setnonblock(handle, 1, message) != 0)
        return error_fail(error, ERROR_INPUT, "cannot poll %s: %s; try another interface", name,
                          message);

    interface->descriptor = pcap_get_selectable_fd(handle);
    interface->ns_per_tick =
        pcap_get_tstamp_precision(handle) == PCAP_TSTAMP_PRECISION_NANO ? 1 : NS_PER_US;
    interface->link_type = (uint16_t)pcap_datalink(handle);
    if (layer_of_link_type(interface->link_type) == LAYER_DONE)
        return error_fail(error, ERROR_INPUT,
                          "%s is of link type %s, which cannot be read; try -i any", name,
                          pcap_datalink_val_to_description_or_dlt(interface->link_type));
    // This makes the kernel stamp a packet as the driver hands it over, and once for all who
    // capture it, instead of later and for each anew.
    int on = 1;
    setsockopt(interface->descriptor, SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof on);
    return !filter || set_filter(handle, filter, error);
}

enum interface_status interface_next(struct interface *interface, struct frame *frame,
                                     struct error *error) {
    struct pcap_pkthdr *header = NULL;
    const u_char *data = NULL;
    int status = pcap_next_ex(interface->handle, &header, &data);
    if (status == 0)
        return INTERFACE_IDLE;
    if (status < 0) {
        error_fail(error, ERROR_INPUT,
                   "the capture on %s ended: %s; start again once the interface is back",
                   interface->name, pcap_geterr(interface->handle));
        return INTERFACE_FAILED;
    }
    *frame = (struct frame){
        .time_ns = header->ts.tv_sec * NS_PER_S + header->ts.tv_usec * interface->ns_per_tick,
        .captured = bytes_of(data, header->caplen),
        .wire_bytes = header->len,
        .link_type = interface->link_type,
    };
    return INTERFACE_FRAME;
}

uint64_t interface_new_drops(struct interface *interface) {
    struct pcap_stat counts;
    if (pcap_stats(interface->handle, &counts) != 0)
        return 0;
    struct drop_counters before = interface->drops;
    interface->drops = (struct drop_counters){counts.ps_drop, counts.ps_ifdrop};
    return drops_between(before, interface->drops);
}

void interface_close(struct interface *interface) {
    if (interface->handle)
        pcap_close(interface->handle);
    interface->handle = NULL;
}
