// Quantities as people write them, on the command line and in the links file. An error quotes the
// text and shows how to write it; the caller says where it stood.
#ifndef BASE_UNITS_H
#define BASE_UNITS_H

#include "base/error.h"

// Finite, and of either sign.
bool units_parse_number(const char *text, double *number, struct error *error);

// The rest are never negative.

// 2000000, 2M, 2Mbit, 2 Mbps, 512k, 1.5G. Bytes a second are refused.
bool units_parse_rate(const char *text, double *bps, struct error *error);

// The same, but refuses a rate that no link has, as when the unit was forgotten.
bool units_parse_link_rate(const char *text, double *bps, struct error *error);

// 3028, 15k, 15 kB, 64KiB.
bool units_parse_bytes(const char *text, double *bytes, struct error *error);

// 10, 10s, 50ms, 125us, 5min, 1h.
bool units_parse_seconds(const char *text, double *seconds, struct error *error);

// 0.8 or 80%, and at most 1.
bool units_parse_share(const char *text, double *share, struct error *error);

#endif
