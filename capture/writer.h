// Writes a capture file with nanosecond times: of UDP datagrams in IPv4 and Ethernet, or of frames
// as they were captured.
#ifndef CAPTURE_WRITER_H
#define CAPTURE_WRITER_H

#include "base/error.h"
#include "capture/datagram.h"
#include "capture/frame.h"

enum {
    CAPTURE_WRITER_HEADER_BYTES = 42, // Ethernet, IPv4 and UDP
    CAPTURE_WRITER_WHOLE = 65549,     // a snap length that cuts nothing
};

struct capture_writer;

// "-" is standard output, and a name that ends in .gz is compressed. Each frame is cut to
// snap_bytes. path must outlive the writer.
struct capture_writer *capture_writer_open(const char *path, uint32_t snap_bytes,
                                           struct error *error);

// Uses time_ns, flow, dscp and declared_bytes. The payload is its captured_bytes, then zeros.
bool capture_writer_add(struct capture_writer *writer, const struct datagram *datagram,
                        struct error *error);

// The file is pcapng if its name says so, or if not every frame will have this link type.
struct capture_writer *capture_writer_open_for_copies(const char *path, uint16_t link_type,
                                                      bool mixes_links, struct error *error);

bool capture_writer_copy(struct capture_writer *writer, const struct frame *frame,
                         struct error *error);

// Frees the writer. False if the file is not complete.
bool capture_writer_close(struct capture_writer *writer, struct error *error);

#endif
