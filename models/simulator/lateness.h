// How long after a frame falls due its sender gets it out.
#ifndef MODELS_SIMULATOR_LATENESS_H
#define MODELS_SIMULATOR_LATENESS_H

#include "base/random.h"
#include "models/simulator/simulator.h"

struct lateness_model {
    enum noise_shape shape;
    double size_s, blur_s;
    struct simulation_mishap stalls;
    double timer_phase_s;
    double wake_s;                     // a sleep loop's latest
    double stall_start_s, stall_end_s; // the one going on, or the next
};

// The first four members are set beforehand.
void lateness_start(struct lateness_model *model, double start_s, struct random *random);

// Frames come in order of time.
double lateness_send_s(struct lateness_model *model, double due_s, struct random *random);

#endif
