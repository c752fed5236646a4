// Mixes of codecs and of packet sizes, as they are typed and described.
#ifndef CLI_OPTIONS_MIXES_H
#define CLI_OPTIONS_MIXES_H

#include "cli/options/values.h"
#include "models/traffic.h"

// A name, or 40:7,576:4,1500:1, into a struct packet_mix.
value_parser value_packet_mix;

// Adds the calls of g711:70%,opus:30%:40ms:24k:silence. What the text leaves out comes from
// defaults, and from the codec where the packet time is NAN.
bool call_mix_parse(const char *text, const struct call_type *defaults, struct call_mix *mix,
                    struct error *error);

#endif
