#include "estimator/admission/ledger.h"

#include "base/age_list.h"
#include "base/hash.h"
#include "base/hash_index.h"
#include "base/time.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    // Calls admitted close together share a group, so that any number take the same memory.
    GROUPS = 32,
    GROUPS_IN_HOLD = GROUPS / 2,
    RECENT_WINDOWS = 2,
};

// A window is reported a little after its end.
#define REPORTING_DELAY_NS NS_PER_S

struct group {
    int64_t first_ns;
    int64_t last_ns;
    uint64_t calls;
    double bps;
};

struct entry {
    struct age_link age;
    struct ledger_path path;
    int64_t heard_ns;             // the end of the last window that held RTP
    struct group pending[GROUPS]; // the oldest first
    size_t group_count;
    struct age_list keyed; // struct keyed_call
};

// It outlasts its call's place if a stream releases that early: the stream may be another call's.
struct keyed_call {
    struct age_link age;
    const struct entry *entry;
    int64_t asked_ns;
    struct admission admission;
    uint64_t pending_calls;
    char key[LEDGER_MAX_KEY_BYTES + 1];
};

struct ledger {
    struct ledger_settings settings;
    struct hash_key key;
    struct hash_index index;
    struct age_list entries;
    struct hash_index keys;
    size_t key_count;
};

static bool has_name(const void *entry, const void *name) {
    return strcmp(((const struct entry *)entry)->path.window.name, name) == 0;
}

static uint32_t hash_name(const struct ledger *ledger, const char *name) {
    return hash_bytes(&ledger->key, name, strlen(name));
}

static struct entry *find(const struct ledger *ledger, const char *name) {
    return hash_index_find(&ledger->index, hash_name(ledger, name), has_name, name);
}

static bool is_same_call(const void *held, const void *wanted) {
    const struct keyed_call *a = held;
    const struct keyed_call *b = wanted;
    return a->entry == b->entry && strcmp(a->key, b->key) == 0;
}

static uint32_t hash_call(const struct ledger *ledger, const struct keyed_call *call) {
    return hash_name(ledger, call->key) ^ hash_name(ledger, call->entry->path.window.name);
}

// Without room or memory the call goes unnamed, and may be counted twice: the safe side.
static void remember(struct ledger *ledger, struct entry *entry, const struct keyed_call *call) {
    struct keyed_call *kept = ledger->key_count < LEDGER_MAX_KEYS ? malloc(sizeof *kept) : NULL;
    if (!kept || !hash_index_insert(&ledger->keys, hash_call(ledger, call), kept)) {
        free(kept);
        return;
    }
    *kept = *call;
    age_list_append(&entry->keyed, &kept->age);
    ledger->key_count++;
}

static void forget_keys(struct ledger *ledger, struct entry *entry, int64_t before_ns) {
    for (struct age_link *link = entry->keyed.oldest, *next; link; link = next) {
        struct keyed_call *call = AGE_ENTRY(link, struct keyed_call, age);
        if (call->asked_ns >= before_ns)
            return;
        next = link->newer;
        hash_index_remove(&ledger->keys, hash_call(ledger, call), call);
        age_list_remove(&entry->keyed, link);
        ledger->key_count--;
        free(call);
    }
}

struct ledger *ledger_create(const struct ledger_settings *settings) {
    struct ledger *ledger = malloc(sizeof *ledger);
    if (ledger)
        *ledger = (struct ledger){.settings = *settings, .key = hash_key_random()};
    return ledger;
}

// Each call that is newly heard is taken for the one that has waited longest. One that was not
// heard within the hold was never answered.
static void settle(struct entry *entry, uint64_t new_calls, int64_t end_ns, int64_t hold_ns) {
    size_t kept = 0;
    for (size_t i = 0; i < entry->group_count; i++) {
        struct group group = entry->pending[i];
        uint64_t seen = new_calls < group.calls ? new_calls : group.calls;
        new_calls -= seen;
        group.bps -= group.bps * (double)seen / (double)group.calls;
        group.calls -= seen;
        if (group.calls > 0 && end_ns - group.last_ns < hold_ns)
            entry->pending[kept++] = group;
    }
    entry->group_count = kept;
}

bool ledger_note_window(struct ledger *ledger, const struct path_report *window, int64_t end_ns) {
    struct entry *entry = find(ledger, window->name);
    if (!entry) {
        entry = calloc(1, sizeof *entry);
        if (!entry || !hash_index_insert(&ledger->index, hash_name(ledger, window->name), entry)) {
            free(entry);
            return false;
        }
        age_list_append(&ledger->entries, &entry->age);
    }
    struct ledger_path *path = &entry->path;
    uint64_t known_calls = path->window.id == window->id ? path->window.calls_started : 0;
    settle(entry, window->calls_started - known_calls, end_ns, ledger->settings.hold_ns);
    int64_t expired_ns = end_ns - ledger->settings.hold_ns + 1;
    bool holds_older = entry->group_count > 0 && entry->pending[0].first_ns < expired_ns;
    forget_keys(ledger, entry, holds_older ? entry->pending[0].first_ns : expired_ns);
    path->window = *window;
    path->end_ns = end_ns;
    path->packets += window->packets;
    path->lost += window->lost > 0 ? (uint64_t)window->lost : 0;
    if (window->packets > 0)
        entry->heard_ns = end_ns;
    return true;
}

static void remove_entry(struct ledger *ledger, struct entry *entry) {
    forget_keys(ledger, entry, INT64_MAX);
    hash_index_remove(&ledger->index, hash_name(ledger, entry->path.window.name), entry);
    age_list_remove(&ledger->entries, &entry->age);
    free(entry);
}

void ledger_forget(struct ledger *ledger, const char *name) {
    struct entry *entry = find(ledger, name);
    if (entry)
        remove_entry(ledger, entry);
}

bool ledger_verdict_is_new(const struct ledger *ledger, const struct path_report *window) {
    const struct entry *entry = find(ledger, window->name);
    if (!entry)
        return true;
    const struct admission *last = &entry->path.window.admission;
    const struct admission *now = &window->admission;
    return last->verdict != now->verdict ||
           (now->verdict == VERDICT_UNKNOWN && last->quality_verdict != now->quality_verdict);
}

static void declare_unknown(struct path_report *window, const char *when) {
    window->load = window->condition.load = (struct load_reading){
        .utilization = NAN, .low = 0, .high = 1, .method = LOAD_METHOD_OBSERVED};
    window->admission = (struct admission){.verdict = VERDICT_UNKNOWN, .calls_available = NAN};
    snprintf(window->admission.reason, sizeof window->admission.reason,
             "Cannot tell, because no RTP has been measured on this path %s; any call would help.",
             when);
}

void ledger_unmeasured(const char *name, struct ledger_path *answer) {
    *answer = (struct ledger_path){.window.condition.link.link_bps = NAN};
    snprintf(answer->window.name, sizeof answer->window.name, "%s", name);
    declare_unknown(&answer->window, "so far");
}

static void describe(const struct ledger *ledger, const struct entry *entry, double call_bps,
                     int64_t now_ns, struct ledger_path *path) {
    *path = entry->path;
    double pending_bps = 0;
    for (size_t i = 0; i < entry->group_count; i++) {
        path->pending_calls += entry->pending[i].calls;
        pending_bps += entry->pending[i].bps;
    }
    path->is_recent = llabs(now_ns - entry->heard_ns) <=
                      RECENT_WINDOWS * ledger->settings.window_ns + REPORTING_DELAY_NS;
    struct path_report *window = &path->window;
    if (!path->is_recent) {
        declare_unknown(window, "lately");
    } else if (path->pending_calls > 0 || !isnan(call_bps)) {
        struct admission_policy policy = ledger->settings.policy;
        policy.call_bps = isnan(call_bps) ? policy.call_bps : call_bps;
        window->admission =
            admission_decide(&window->condition, &policy, pending_bps, window->admission.verdict);
    }
}

static void add_pending(const struct ledger *ledger, struct entry *entry, double call_bps,
                        int64_t now_ns) {
    if (isnan(call_bps))
        call_bps = ledger->settings.policy.call_bps;
    if (isnan(call_bps))
        call_bps = entry->path.window.condition.call_bps;
    size_t count = entry->group_count;
    if (count == 0 || (count < GROUPS && now_ns - entry->pending[count - 1].first_ns >
                                             ledger->settings.hold_ns / GROUPS_IN_HOLD))
        entry->pending[entry->group_count++] = (struct group){.first_ns = now_ns};
    struct group *group = &entry->pending[entry->group_count - 1];
    group->last_ns = now_ns;
    group->calls++;
    group->bps += call_bps;
}

bool ledger_ask(struct ledger *ledger, const struct ledger_question *question, int64_t now_ns,
                struct ledger_path *answer) {
    struct entry *entry = find(ledger, question->path);
    if (!entry) {
        ledger_unmeasured(question->path, answer);
        return true;
    }
    describe(ledger, entry, question->call_bps, now_ns, answer);
    struct keyed_call call = {
        .entry = entry, now_ns, answer->window.admission, answer->pending_calls};
    snprintf(call.key, sizeof call.key, "%s", question->key ? question->key : "");
    const struct keyed_call *held =
        hash_index_find(&ledger->keys, hash_call(ledger, &call), is_same_call, &call);
    if (held) {
        answer->window.admission = held->admission;
        answer->pending_calls = held->pending_calls;
    } else if (question->reserves && call.admission.verdict == VERDICT_ADMIT) {
        add_pending(ledger, entry, question->call_bps, now_ns);
        if (*call.key)
            remember(ledger, entry, &call);
    }
    return !held;
}

size_t ledger_count(const struct ledger *ledger) {
    return ledger->entries.count;
}

void ledger_list(const struct ledger *ledger, int64_t now_ns, struct ledger_path *paths) {
    for (struct age_link *link = ledger->entries.oldest; link; link = link->newer)
        describe(ledger, AGE_ENTRY(link, struct entry, age), NAN, now_ns, paths++);
}

void ledger_destroy(struct ledger *ledger) {
    if (!ledger)
        return;
    while (ledger->entries.oldest)
        remove_entry(ledger, AGE_ENTRY(ledger->entries.oldest, struct entry, age));
    hash_index_free(&ledger->index);
    hash_index_free(&ledger->keys);
    free(ledger);
}
