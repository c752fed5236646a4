#include "capture/statistics.h"

#include <stdarg.h>
#include <stdio.h>

static const struct {
    const char *name;
    const char *text;
} skips[CAPTURE_SKIPS] = {
    [CAPTURE_SKIP_LINK_TYPE] = {"unknown_link_type", "of an unknown link type"},
    [CAPTURE_SKIP_NOT_IP] = {"not_ip", "not IP"},
    [CAPTURE_SKIP_TRUNCATED] = {"truncated", "cut short by the snap length"},
    [CAPTURE_SKIP_MALFORMED] = {"malformed", "malformed"},
    [CAPTURE_SKIP_TOO_DEEP] = {"too_deep", "nested too deeply"},
    [CAPTURE_SKIP_TOO_LARGE] = {"too_large", "messages over the size limit"},
    [CAPTURE_SKIP_ENCRYPTED] = {"encrypted", "encrypted on the link"},
    [CAPTURE_SKIP_FRAGMENT] = {"incomplete_fragments", "fragments of incomplete datagrams"},
    [CAPTURE_SKIP_ICMP_ERROR] = {"icmp_error", "ICMP errors"},
    [CAPTURE_SKIP_NO_TIME] = {"no_time", "without a usable time"},
};

const char *capture_skip_name(enum capture_skip skip) {
    return skips[skip].name;
}

const char *capture_skip_text(enum capture_skip skip) {
    return skips[skip].text;
}

const char *capture_protocol_name(enum capture_protocol protocol) {
    static const char *const names[CAPTURE_PROTOCOLS] = {
        [CAPTURE_PROTOCOL_UDP] = "other UDP",     [CAPTURE_PROTOCOL_TCP] = "other TCP",
        [CAPTURE_PROTOCOL_SIP] = "SIP",           [CAPTURE_PROTOCOL_DNS] = "DNS",
        [CAPTURE_PROTOCOL_DHCP] = "DHCP",         [CAPTURE_PROTOCOL_NTP] = "NTP",
        [CAPTURE_PROTOCOL_NETBIOS] = "NetBIOS",   [CAPTURE_PROTOCOL_HTTP] = "HTTP",
        [CAPTURE_PROTOCOL_TLS] = "TLS",           [CAPTURE_PROTOCOL_UDP_443] = "UDP port 443",
        [CAPTURE_PROTOCOL_IPSEC] = "IPsec",       [CAPTURE_PROTOCOL_WIREGUARD] = "WireGuard",
        [CAPTURE_PROTOCOL_OPENVPN] = "OpenVPN",   [CAPTURE_PROTOCOL_ICMP] = "ICMP",
        [CAPTURE_PROTOCOL_OTHER_IP] = "other IP", [CAPTURE_PROTOCOL_ARP] = "ARP",
    };
    return names[protocol];
}

void capture_warn(struct capture_statistics *statistics, const char *format, ...) {
    if (statistics->warning_count == CAPTURE_WARNINGS_KEPT)
        return;
    struct error *warning = &statistics->warnings[statistics->warning_count++];
    if (statistics->warning_count == CAPTURE_WARNINGS_KEPT) {
        error_fail(warning, ERROR_INPUT, "further warnings about the input are left out");
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning->message, sizeof warning->message, format, arguments);
    va_end(arguments);
}
