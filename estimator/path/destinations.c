#include "estimator/path/destinations.h"

static size_t place_of(const struct destinations *destinations, const struct address *host) {
    struct address network = path_key_of(NULL, host).network;
    size_t place = 0;
    while (place < destinations->count &&
           !address_equal(&destinations->list[place].network, &network))
        place++;
    return place;
}

static void forget_ended(struct destinations *destinations, const struct path_set *paths) {
    for (size_t place = destinations->count; place-- > 0;) {
        if (!path_set_find(paths, &destinations->list[place].source))
            destinations->list[place] = destinations->list[--destinations->count];
    }
}

void destinations_note(struct destinations *destinations, const struct path_set *paths,
                       const struct flow *flow) {
    forget_ended(destinations, paths);
    size_t place = place_of(destinations, &flow->dst);
    if (place < destinations->count) {
        struct destination *known = &destinations->list[place];
        known->has_many_paths |=
            path_set_find(paths, &known->source) != path_set_find(paths, &flow->src);
    } else if (place < MOST_DESTINATIONS) {
        destinations->list[destinations->count++] =
            (struct destination){path_key_of(NULL, &flow->dst).network, flow->src};
    }
}

struct path *destinations_find(const struct destinations *destinations,
                               const struct path_set *paths, const struct flow *flow) {
    size_t place = place_of(destinations, &flow->dst);
    if (place == destinations->count || destinations->list[place].has_many_paths ||
        place_of(destinations, &flow->src) == place)
        return NULL;
    return path_set_find(paths, &destinations->list[place].source);
}
