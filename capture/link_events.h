// Tells when an interface that had gone down is back, from the kernel's routing socket.
#ifndef CAPTURE_LINK_EVENTS_H
#define CAPTURE_LINK_EVENTS_H

#include <net/if.h>
#include <stdbool.h>
#include <stddef.h>

enum {
    LINK_EVENTS_MAX_DOWN = 64 // the oldest is forgotten
};

struct link_events {
    int descriptor; // negative where the kernel refuses, and then nothing is ever told
    int down[LINK_EVENTS_MAX_DOWN]; // indexes of interfaces; 0 for none
    size_t next_down;
};

void link_events_open(struct link_events *events);

// Gives the name of the next interface that has come back, or false. Never waits.
bool link_events_next_return(struct link_events *events, char name[IF_NAMESIZE]);

void link_events_close(struct link_events *events);

#endif
