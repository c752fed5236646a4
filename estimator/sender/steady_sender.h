// A steady sender, such as a desk phone, is late by 20 to 40 us, and now and then by several times
// that. These are the marks that delays are held against. Their exact places are judgements.
#ifndef ESTIMATOR_SENDER_STEADY_SENDER_H
#define ESTIMATOR_SENDER_STEADY_SENDER_H

#define STEADY_SCATTER_S 40e-6F // its lowest delays lie this close together, and a queue's do not
#define STEADY_CHANGE_S 60e-6F  // two delays that differ by less count as level
#define STEADY_JITTER_S 150e-6F // most packets that met no queue lie this close to the minimum
#define STEADY_LIMIT_S 200e-6F  // and nearly all this close
#define STEADY_CLEAR_S 250e-6F  // a packet that is later has waited

#endif
