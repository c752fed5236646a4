#include "tests/bench/hosted_calls.h"

#include "models/simulator/lateness.h"

#include <stdlib.h>

static const double LINK_BPS = 10e6;
static const struct lateness_model QUIET = {NOISE_EXPONENTIAL, 20e-6};
static const struct lateness_model PHONES[][3] = {
    {{NOISE_EXPONENTIAL, 20e-6}, {NOISE_EXPONENTIAL, 100e-6}, {NOISE_EXPONENTIAL, 1e-3}},
    {{NOISE_EXPONENTIAL, 20e-6}, {NOISE_SLEEP, 4.1e-3, 30e-6}, {NOISE_SLEEP, 10.2e-3, 30e-6}},
};

struct stream {
    struct hosted_packet next;
    struct lateness_model lateness;
    double start_s;
    double busy_share;
};

struct hosted_calls {
    struct random random;
    uint32_t packets;
    double interval_s;
    size_t count;         // of the streams that have packets left
    struct stream **heap; // the next to arrive is first
    struct stream streams[];
};

// In M/G/1 the wait is a geometric sum of remaining service times (Pollaczek and Khinchine).
static double queue_wait_s(double busy_share, struct random *random) {
    static const double frame_bytes[] = {54, 590, 1514};
    static const double byte_weights[] = {7 * 54, 4 * 590, 1514};
    double bytes = 0;
    while (random_uniform(random) < busy_share)
        bytes += frame_bytes[random_choice(random, 3, byte_weights)] * random_uniform(random);
    return 8 * bytes / LINK_BPS;
}

static void draw_arrival(struct hosted_calls *calls, struct stream *stream) {
    double due_s = stream->start_s + stream->next.number * calls->interval_s;
    double arrival_s = lateness_send_s(&stream->lateness, due_s, &calls->random) +
                       queue_wait_s(stream->busy_share, &calls->random);
    stream->next.arrival_s = fmax(stream->next.arrival_s, arrival_s);
}

static void sift_down(struct hosted_calls *calls, size_t at) {
    struct stream **heap = calls->heap;
    struct stream *moved = heap[at];
    for (size_t child; (child = 2 * at + 1) < calls->count; at = child) {
        child += child + 1 < calls->count &&
                 heap[child + 1]->next.arrival_s < heap[child]->next.arrival_s;
        if (moved->next.arrival_s <= heap[child]->next.arrival_s)
            break;
        heap[at] = heap[child];
    }
    heap[at] = moved;
}

struct hosted_calls *hosted_calls_create(uint32_t calls, uint32_t packets, double interval_s,
                                         bool polling) {
    size_t count = 2 * (size_t)calls;
    struct hosted_calls *hosted =
        malloc(sizeof *hosted + count * (sizeof(struct stream) + sizeof(struct stream *)));
    if (!hosted)
        return NULL;
    *hosted = (struct hosted_calls){
        {1}, packets, interval_s, count, (struct stream **)(hosted->streams + count)};
    for (size_t i = 0; i < count; i++) {
        uint32_t call = (uint32_t)(i / 2);
        bool from_phone = i % 2;
        struct stream *stream = hosted->heap[i] = &hosted->streams[i];
        *stream = (struct stream){
            .next = {.call = call, .from_phone = from_phone},
            .lateness = from_phone ? PHONES[polling][call / 9 % 3] : QUIET,
            .start_s = interval_s * random_uniform(&hosted->random),
            .busy_share = from_phone ? 0.1 * (1 + call % 9) : 0,
        };
        lateness_start(&stream->lateness, stream->start_s, &hosted->random);
        draw_arrival(hosted, stream);
    }
    for (size_t i = count / 2; i-- > 0;)
        sift_down(hosted, i);
    return hosted;
}

bool hosted_calls_next(struct hosted_calls *calls, struct hosted_packet *packet) {
    if (calls->count == 0)
        return false;
    struct stream *first = calls->heap[0];
    *packet = first->next;
    if (++first->next.number < calls->packets)
        draw_arrival(calls, first);
    else
        calls->heap[0] = calls->heap[--calls->count];
    sift_down(calls, 0);
    return true;
}
