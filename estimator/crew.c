#include "estimator/crew.h"

#include <stdlib.h>

struct crew *crew_create(enum load_method method, struct table_list tables, size_t most_threads) {
    struct crew *crew = malloc(sizeof *crew);
    if (!crew)
        return NULL;
    crew->most_threads = most_threads ? most_threads : threads_usable_cores();
    crew->gauge_count = 1;
    if (gauge_open(crew_own_gauge(crew), method, tables))
        return crew;
    crew_destroy(crew);
    return NULL;
}

void crew_destroy(struct crew *crew) {
    while (crew && crew->gauge_count > 0)
        gauge_close(&crew->gauges[--crew->gauge_count]);
    free(crew);
}

static bool equip(void *context, size_t thread) {
    struct crew *crew = context;
    if (thread < crew->gauge_count)
        return true;
    bool opened = gauge_open_beside(&crew->gauges[thread], crew_own_gauge(crew));
    if (opened)
        crew->gauge_count++;
    else
        gauge_close(&crew->gauges[thread]);
    return opened;
}

static void digest_full_probe(void *context, size_t task, size_t thread) {
    struct crew *crew = context;
    member_digest(crew->probes[task], false, crew->gauges[thread].scratch);
}

static void digest_full(void *context) {
    struct crew *crew = context;
    for (struct member **first = &crew->memory->first_full; *first;) {
        size_t count = 0;
        for (; *first && count < CREW_MOST_PROBES; *first = (*first)->next_full)
            crew->probes[count++] = *first;
        threads_run_tasks(&(struct tasks){crew, count, digest_full_probe, equip},
                          crew->most_threads);
    }
}

void crew_serve(struct crew *crew, struct member_memory *memory) {
    crew->memory = memory;
    memory->digest_full = digest_full;
    memory->context = crew;
    memory->scratch = crew_own_gauge(crew)->scratch;
}

static void study_sender(void *context, size_t task, size_t thread) {
    struct crew *crew = context;
    member_study_sender(crew->probes[task], crew->gauges[thread].scratch);
}

bool crew_study_senders(struct crew *crew, const struct path_set *paths) {
    bool had_memory = true;
    for (struct age_link *link = paths->entries.oldest; link;) {
        for (crew_start_round(crew); link && crew_has_room(crew); link = link->newer)
            had_memory &= members_list_senders_to_study(&PATH_ENTRY(link)->path.members,
                                                        crew->probes, &crew->probe_count);
        threads_run_tasks(&(struct tasks){crew, crew->probe_count, study_sender, equip},
                          crew->most_threads);
    }
    return had_memory;
}

void crew_start_round(struct crew *crew) {
    digest_full(crew);
    crew->path_count = crew->probe_count = 0;
}

bool crew_add_path(struct crew *crew, struct path *path) {
    crew->paths[crew->path_count++] = path;
    return members_list_probes(&path->members, crew->probes, &crew->probe_count);
}

static void digest_probe(void *context, size_t task, size_t thread) {
    struct crew *crew = context;
    struct member *member = crew->probes[task];
    member_digest(member, crew->window->last || !member->stream, crew->gauges[thread].scratch);
}

static void close_path(void *context, size_t task, size_t thread) {
    struct crew *crew = context;
    path_close_window(crew->paths[task], crew->context, &crew->gauges[thread], crew->window,
                      &crew->reports[task]);
}

bool crew_close_window(struct crew *crew, const struct path_context *context,
                       const struct window *window) {
    crew->context = context;
    crew->window = window;
    // Probes are tasks of their own, so that the streams of a single path spread out too.
    threads_run_tasks(&(struct tasks){crew, crew->probe_count, digest_probe, equip},
                      crew->most_threads);
    threads_run_tasks(&(struct tasks){crew, crew->path_count, close_path, equip},
                      crew->most_threads);
    bool had_memory = true;
    for (size_t thread = 0; thread < crew->gauge_count; thread++)
        had_memory &= !crew->gauges[thread].out_of_memory;
    return had_memory;
}
