// A Wi-Fi hop between a phone and the link: 802.11's distributed coordination at 54 Mbit/s.
#ifndef MODELS_SIMULATOR_WIFI_H
#define MODELS_SIMULATOR_WIFI_H

#include "base/random.h"

// From the head of the phone's queue to the access point. Other stations hold the air for
// `others_share` of the time.
double wifi_delay_s(double others_share, double bytes, struct random *random);

#endif
