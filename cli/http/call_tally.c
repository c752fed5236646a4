#include "cli/http/call_tally.h"

#include "base/age_list.h"
#include "base/hash.h"
#include "base/hash_index.h"
#include "rtp/measure/emodel.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

static const int64_t IDLE_NS = S_PER_DAY * NS_PER_S;

const double call_tally_mos_bounds[CALL_TALLY_MOS_BOUNDS] = {
    RTP_MOS_NEARLY_ALL_DISSATISFIED, RTP_MOS_MANY_DISSATISFIED, RTP_MOS_SOME_DISSATISFIED};

struct entry {
    struct path_tally counts;
    struct age_link age;
    int64_t used_ns;
};

struct call_tally {
    pthread_mutex_t lock;
    const struct links *links;
    struct hash_key key;
    struct hash_index index;
    struct age_list entries;
    struct time_span window; // of the latest survey
    bool survey_is_whole;
};

struct call_tally *call_tally_create(const struct links *links) {
    struct call_tally *tally = malloc(sizeof *tally);
    if (tally)
        *tally = (struct call_tally){.lock = PTHREAD_MUTEX_INITIALIZER,
                                     .links = links,
                                     .key = hash_key_random(),
                                     .window.to_ns = time_now_ns(CLOCK_REALTIME)};
    return tally;
}

static struct entry *entry_of(struct age_link *link) {
    return AGE_ENTRY(link, struct entry, age);
}

static uint32_t hash_of(const struct call_tally *tally, const char *name) {
    return hash_bytes(&tally->key, name, strlen(name));
}

static bool is_named(const void *entry, const void *name) {
    return strcmp(((const struct entry *)entry)->counts.name, name) == 0;
}

static void forget_oldest(struct call_tally *tally) {
    struct entry *entry = entry_of(tally->entries.oldest);
    hash_index_remove(&tally->index, hash_of(tally, entry->counts.name), entry);
    age_list_remove(&tally->entries, tally->entries.oldest);
    free(entry);
}

void call_tally_destroy(struct call_tally *tally) {
    if (!tally)
        return;
    while (tally->entries.oldest)
        forget_oldest(tally);
    hash_index_free(&tally->index);
    free(tally);
}

static struct path_tally *use(struct call_tally *tally, const char *name) {
    struct entry *entry = hash_index_find(&tally->index, hash_of(tally, name), is_named, name);
    if (entry) {
        age_list_remove(&tally->entries, &entry->age);
    } else {
        if (tally->entries.count == CALL_TALLY_MAX_PATHS)
            forget_oldest(tally);
        entry = calloc(1, sizeof *entry);
        if (!entry || !hash_index_insert(&tally->index, hash_of(tally, name), entry)) {
            free(entry);
            return NULL;
        }
        snprintf(entry->counts.name, sizeof entry->counts.name, "%s", name);
    }
    age_list_append(&tally->entries, &entry->age);
    entry->used_ns = tally->window.to_ns;
    return &entry->counts;
}

static struct path_tally *use_path_of(struct call_tally *tally, const struct address *source) {
    char name[PATH_NAME_BYTES];
    monitor_path_name(tally->links, source, name);
    return use(tally, name);
}

bool call_tally_count_problem(struct call_tally *tally, const struct call_problem *problem) {
    pthread_mutex_lock(&tally->lock);
    struct path_tally *path = use_path_of(tally, &problem->source);
    if (path)
        path->problems[problem->kind]++;
    pthread_mutex_unlock(&tally->lock);
    return path != NULL;
}

static void count_mos(struct path_tally *path, double mos) {
    path->scored++;
    path->mos_sum += mos;
    for (size_t i = 0; i < CALL_TALLY_MOS_BOUNDS; i++)
        path->scored_up_to[i] += mos <= call_tally_mos_bounds[i];
}

bool call_tally_count_call(struct call_tally *tally, const struct call_report *call) {
    pthread_mutex_lock(&tally->lock);
    struct path_tally *path = use_path_of(tally, &call->first_hop.src);
    if (path)
        path->outcomes[call->outcome]++;
    if (path && !isnan(call->mos))
        count_mos(path, call->mos);
    pthread_mutex_unlock(&tally->lock);
    return path != NULL;
}

// The mean over the points, each by its time in the window; NAN if it sent no speech there.
static double mos_within(const struct rtp_stream_report *stream, struct time_span window) {
    const struct rtp_history *history = &stream->history;
    double since_s = ns_to_s(window.from_ns - stream->start_ns);
    double sum_s = 0;
    double scored_s = 0;
    for (unsigned i = history->count; i > 0 && i * history->step_s > since_s; i--) {
        double span_s = fmin(i * history->step_s, stream->duration_s) -
                        fmax((i - 1) * history->step_s, since_s);
        if (isnan(history->mos[i - 1]) || span_s <= 0)
            continue;
        sum_s += span_s * history->mos[i - 1];
        scored_s += span_s;
    }
    return scored_s > 0 ? sum_s / scored_s : NAN;
}

static void survey_stream(void *context, const struct rtp_stream *stream, const char *name) {
    struct call_tally *tally = context;
    struct rtp_stream_report report;
    rtp_stream_report(stream, &report);
    double mos = mos_within(&report, tally->window);
    if (!name || isnan(mos))
        return;
    struct path_tally *path = use(tally, name);
    tally->survey_is_whole &= path != NULL;
    if (!path)
        return;
    path->speaking_lowest_mos = path->speaking++ ? fmin(path->speaking_lowest_mos, mos) : mos;
    path->speaking_mos_sum += mos;
}

bool call_tally_survey(struct call_tally *tally, struct monitor *monitor, struct time_span window) {
    pthread_mutex_lock(&tally->lock);
    for (struct age_link *link = tally->entries.oldest; link; link = link->newer) {
        entry_of(link)->counts.speaking = 0;
        entry_of(link)->counts.speaking_mos_sum = 0;
    }
    while (tally->entries.oldest &&
           window.to_ns - entry_of(tally->entries.oldest)->used_ns > IDLE_NS)
        forget_oldest(tally);
    tally->window = window;
    tally->survey_is_whole = true;
    monitor_each_stream(monitor, survey_stream, tally);
    pthread_mutex_unlock(&tally->lock);
    return tally->survey_is_whole;
}

bool call_tally_list(struct call_tally *tally, struct array *paths) {
    pthread_mutex_lock(&tally->lock);
    struct age_link *link = tally->entries.oldest;
    for (struct path_tally *copy; link && (copy = array_append(paths, sizeof *copy));
         link = link->newer)
        *copy = entry_of(link)->counts;
    pthread_mutex_unlock(&tally->lock);
    return link == NULL;
}
