#include "capture/vlan_term.h"

#include "capture/decode/packet.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    ID_MASK = 0x0fff
};

static const char KEYWORD[] = "vlan";

// As in a host's name.
static bool joins_word(char character) {
    return isalnum((unsigned char)character) || (character != '\0' && strchr("-_.", character));
}

struct vlan_term vlan_term_find(const char *expression) {
    const char *start = strstr(expression, KEYWORD);
    while (start &&
           ((start > expression && joins_word(start[-1])) || joins_word(start[strlen(KEYWORD)])))
        start = strstr(start + 1, KEYWORD);
    if (!start)
        return (struct vlan_term){.kind = VLAN_TERM_ABSENT};
    const char *next = start + strlen(KEYWORD);
    next += strspn(next, " \t\r\n");
    char *end = NULL;
    unsigned long id = strtoul(next, &end, 0);
    bool reads_bytes =
        strchr(expression, '[') && (strstr(expression, "ether") || strstr(expression, "link"));
    bool in_place = reads_bytes || *next == '(' || id > ID_MASK;
    return (struct vlan_term){.kind = in_place ? VLAN_TERM_IN_PLACE : VLAN_TERM_PLAIN,
                              .start = (size_t)(start - expression),
                              .end = (size_t)(end - expression),
                              .has_id = end != next,
                              .id = id};
}

enum vlan_answer vlan_term_answer(const struct vlan_term *term, struct bytes ethernet_frame) {
    if (layer_of_ether_type(bytes_be16(ethernet_frame, ETHERNET_HEADER_BYTES - 2)) != LAYER_VLAN)
        return VLAN_NO_TAG;
    unsigned id = bytes_be16(ethernet_frame, ETHERNET_HEADER_BYTES) & ID_MASK;
    return !term->has_id || term->id == id ? VLAN_ITS_TAG : VLAN_OTHER_TAG;
}

char *vlan_term_replace(const struct vlan_term *term, const char *expression,
                        enum vlan_answer answer) {
    // libpcap refuses a filter that it can see to be always false. Live, too, the terms that follow
    // look behind a tag that is not there.
    static const char *const texts[] = {[VLAN_NO_TAG] = "len = 0 or vlan",
                                        [VLAN_OTHER_TAG] = "len = 0",
                                        [VLAN_ITS_TAG] = "len != 0"};
    char *text = NULL;
    int size = asprintf(&text, "%.*s(%s)%s", (int)term->start, expression, texts[answer],
                        expression + term->end);
    return size < 0 ? NULL : text;
}
