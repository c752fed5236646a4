// The first "vlan" or "vlan ID" of a filter. Live, it asks the kernel for the tag that was taken
// off the frame. libpcap cannot do that for a file, so there the term is replaced by its answer.
#ifndef CAPTURE_VLAN_TERM_H
#define CAPTURE_VLAN_TERM_H

#include "base/bytes.h"

enum vlan_term_kind {
    VLAN_TERM_ABSENT,
    VLAN_TERM_PLAIN,
    VLAN_TERM_IN_PLACE, // left to libpcap, since the filter may read the tag's own bytes
};

struct vlan_term {
    enum vlan_term_kind kind;
    size_t start;
    size_t end;
    bool has_id;
    unsigned long id;
};

enum vlan_answer {
    VLAN_NO_TAG,
    VLAN_OTHER_TAG,
    VLAN_ITS_TAG,
};

struct vlan_term vlan_term_find(const char *expression);

enum vlan_answer vlan_term_answer(const struct vlan_term *term, struct bytes ethernet_frame);

// The caller frees it. NULL when memory ran out.
char *vlan_term_replace(const struct vlan_term *term, const char *expression,
                        enum vlan_answer answer);

#endif
