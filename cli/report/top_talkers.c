#include "cli/report/top_talkers.h"

#include "cli/render/figure.h"

static const struct {
    const char *lead;
    const char *field;
} ROLES[TALKER_ROLES] = {
    [TALKER_SENDER] = {"from", "top_senders"},
    [TALKER_RECEIVER] = {"to", "top_receivers"},
    [TALKER_PORT] = {"port", "top_ports"},
};

static size_t count_of(const struct top_talker *talkers) {
    size_t count = 0;
    while (count < TRAFFIC_TOP_TALKERS && talkers[count].ip_bps > 0)
        count++;
    return count;
}

static const char *name_of(const struct top_talker *talker, enum talker_role role,
                           char text[ADDRESS_TEXT_BYTES]) {
    if (role != TALKER_PORT)
        return address_format(&talker->host, text);
    snprintf(text, ADDRESS_TEXT_BYTES, "%u", talker->port);
    return text;
}

struct phrase top_talkers_phrase(const struct traffic_reading *traffic) {
    struct phrase phrase = {""};
    for (enum talker_role role = 0; role < TALKER_ROLES; role++) {
        const struct top_talker *talkers = traffic->talkers[role];
        for (size_t i = 0; i < count_of(talkers); i++) {
            char name[ADDRESS_TEXT_BYTES];
            if (i == 0)
                sentence_add(phrase.text, "%s%s", phrase.text[0] ? "; " : "", ROLES[role].lead);
            sentence_add(phrase.text, "%s %s (%s)", i ? "," : "", name_of(&talkers[i], role, name),
                         figure_rate(talkers[i].ip_bps).text);
        }
    }
    return phrase;
}

static void put_talker(struct record *record, const struct top_talker *talker,
                       enum talker_role role) {
    char name[ADDRESS_TEXT_BYTES];
    // A cell has room for the names alone.
    if (record->style == RECORD_CSV_HEADER || record->style == RECORD_CSV_ROW) {
        record_text(record, NULL, name_of(talker, role, name));
        return;
    }
    record_open_object(record, NULL);
    if (role == TALKER_PORT)
        record_count(record, "port", talker->port);
    else
        record_text(record, "host", name_of(talker, role, name));
    record_whole(record, "ip_bps", talker->ip_bps);
    record_close_object(record);
}

void top_talkers_fields(struct record *record, const struct traffic_reading *traffic) {
    for (enum talker_role role = 0; role < TALKER_ROLES; role++) {
        record_open_list(record, ROLES[role].field);
        for (size_t i = 0; i < count_of(traffic->talkers[role]); i++)
            put_talker(record, &traffic->talkers[role][i], role);
        record_close_list(record);
    }
}
