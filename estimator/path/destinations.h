// The first few networks that calls go to, and the path that leads to each. Data for such a network
// may have crossed that path's link, wherever it came from. All zero is none.
#ifndef ESTIMATOR_PATH_DESTINATIONS_H
#define ESTIMATOR_PATH_DESTINATIONS_H

#include "estimator/path/path_set.h"

enum {
    MOST_DESTINATIONS = 16
};

struct destinations {
    size_t count;
    struct destination {
        struct address network;
        struct address source; // of a call that went there
        bool has_many_paths;
    } list[MOST_DESTINATIONS];
};

// For a stream that has a path.
void destinations_note(struct destinations *destinations, const struct path_set *paths,
                       const struct flow *flow);

// NULL unless the flow enters a network to which just one path leads.
struct path *destinations_find(const struct destinations *destinations,
                               const struct path_set *paths, const struct flow *flow);

#endif
