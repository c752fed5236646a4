// Parsers of options' values. An error quotes the value and shows how to write it; the option's
// name is put before it. base/units.h has the same with typed results.
#ifndef CLI_OPTIONS_VALUES_H
#define CLI_OPTIONS_VALUES_H

#include "base/error.h"

#include <stddef.h>

typedef bool value_parser(const char *text, void *target, struct error *error);

value_parser value_switch; // bool
value_parser value_text;   // const char *
value_parser value_count;  // uint64_t, from 0

// These give a double that is not negative.
value_parser value_number;
value_parser value_rate;      // bit/s
value_parser value_link_rate; // bit/s, refusing a forgotten unit
value_parser value_bytes;
value_parser value_seconds;
value_parser value_delay; // seconds, refusing a bare 50 that was meant as milliseconds
value_parser value_share; // 0.8 or 80%
value_parser value_loss;  // a share, refusing a bare 1 that was meant as 1%

value_parser value_signed_number; // double
value_parser value_duration_ns;   // int64_t, from 1 ms to a year
value_parser value_address;       // struct address

// For a parser of a fixed set of words, which NULL ends: the index of the one that text is, in any
// letter case. Otherwise -1, with the error set.
int value_choose(const char *text, const char *const *words, struct error *error);

#endif
