// A capture filter in tcpdump's language, compiled by libpcap.
#ifndef CAPTURE_FILTER_H
#define CAPTURE_FILTER_H

#include "capture/frame.h"
#include "capture/statistics.h"

struct bpf_program;
struct pcap;
struct frame_filter;

bool filter_compile(struct pcap *handle, const char *expression, struct bpf_program *program,
                    struct error *error);

// For the frames of files. The expression must make sense on link_type, and outlive the filter.
struct frame_filter *frame_filter_create(const char *expression, uint16_t link_type,
                                         struct error *error);

// On a further link type where the expression makes no sense, nothing passes, with a warning.
bool frame_filter_passes(struct frame_filter *filter, const struct frame *frame,
                         struct capture_statistics *statistics);

void frame_filter_destroy(struct frame_filter *filter);

#endif
