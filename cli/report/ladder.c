#include "cli/report/ladder.h"

#include "cli/render/text.h"
#include "cli/report/wording.h"

enum {
    MOST_RAILS = 5,
    TIME_COLUMNS = sizeof "14:05:00.250 ",
    WIDEST_RUNG = 46,
    RUNG_TRIM = sizeof "|-  ->" - 1, // what a rung takes besides its label
};

// A rail is a host. Where messages pass within one host, it is a host and a port.
struct ladder {
    struct rail {
        struct address address;
        uint16_t port;
    } rails[MOST_RAILS];
    size_t count;
    bool by_port;
    int spacing;
};

// MOST_RAILS if there is no room for it.
static size_t rail_of(struct ladder *ladder, const struct address *address, uint16_t port) {
    size_t index = 0;
    while (index < ladder->count && !(address_equal(&ladder->rails[index].address, address) &&
                                      (!ladder->by_port || ladder->rails[index].port == port)))
        index++;
    if (index == ladder->count && index < MOST_RAILS)
        ladder->rails[ladder->count++] = (struct rail){*address, port};
    return index;
}

static struct ladder ladder_of(const struct call_report *call) {
    struct ladder ladder = {.count = 0};
    for (size_t i = 0; i < call->step_count; i++)
        ladder.by_port |= address_equal(&call->steps[i].flow.src, &call->steps[i].flow.dst);
    rail_of(&ladder, &call->first_hop.src, call->first_hop.sport);
    for (size_t i = 0; i < call->step_count; i++) {
        const struct flow *flow = &call->steps[i].flow;
        rail_of(&ladder, &flow->src, flow->sport);
        rail_of(&ladder, &flow->dst, flow->dport);
    }
    int spacing =
        (LADDER_COLUMNS - TIME_COLUMNS - 1) / (ladder.count > 1 ? (int)ladder.count - 1 : 1);
    ladder.spacing = spacing < WIDEST_RUNG ? spacing : WIDEST_RUNG;
    return ladder;
}

static struct phrase words_of(const struct sip_step *step, bool is_brief) {
    struct phrase words =
        step->status ? phrase_printf("%u", step->status) : phrase_of(step->method);
    if (step->status && step->reason[0] && !is_brief)
        sentence_add(words.text, " %s", step->reason);
    if (step->has_sdp)
        sentence_add(words.text, is_brief ? "+SDP" : " (SDP)");
    if (step->copies > 1)
        sentence_add(words.text, " x%u", step->copies);
    return words;
}

static struct phrase label_of(const struct sip_step *step, int columns) {
    bool is_brief = text_width(words_of(step, false).text) > (size_t)columns;
    struct phrase label;
    text_fit(words_of(step, is_brief).text, (size_t)columns, label.text, sizeof label.text);
    return label;
}

static void add_dashes(struct phrase *line, int count) {
    for (; count > 0; count--)
        sentence_add(line->text, "-");
}

static struct phrase rung_of(struct ladder *ladder, const struct sip_step *step) {
    size_t from = rail_of(ladder, &step->flow.src, step->flow.sport);
    size_t to = rail_of(ladder, &step->flow.dst, step->flow.dport);
    struct phrase line =
        phrase_printf("%-*s", TIME_COLUMNS, clock_format(step->time_ns, CLOCK_TIME_MILLIS).text);
    if (from == to || from == MOST_RAILS || to == MOST_RAILS) {
        sentence_add(line.text, "%s, to %s", label_of(step, WIDEST_RUNG / 3).text,
                     wording_endpoint(&step->flow.dst, step->flow.dport).text);
        return line;
    }
    size_t left = from < to ? from : to;
    size_t right = from < to ? to : from;
    for (size_t rail = 0; rail < left; rail++)
        sentence_add(line.text, "%-*s", ladder->spacing, "|");
    int room = (int)(right - left) * ladder->spacing - RUNG_TRIM;
    struct phrase label = label_of(step, room);
    int dashes = room - (int)text_width(label.text);
    sentence_add(line.text, from < to ? "|-" : "|<-");
    add_dashes(&line, dashes / 2);
    sentence_add(line.text, " %s ", label.text);
    add_dashes(&line, dashes - dashes / 2);
    sentence_add(line.text, from < to ? "->|" : "-|");
    for (size_t rail = right + 1; rail < ladder->count; rail++)
        sentence_add(line.text, "%*s", ladder->spacing, "|");
    return line;
}

void ladder_each_line(const struct call_report *call, totals_listener *listener, void *context) {
    if (call->step_count == 0)
        return;
    struct ladder ladder = ladder_of(call);
    struct phrase heading =
        phrase_printf("%-*s", TIME_COLUMNS, clock_format(call->start_ns, CLOCK_OFFSET).text);
    for (size_t i = 0; i < ladder.count; i++) {
        const struct rail *rail = &ladder.rails[i];
        char letter = (char)('A' + i);
        listener(context, phrase_printf("%c is %s%s", letter,
                                        wording_endpoint(&rail->address, rail->port).text,
                                        i == 0 ? ", on the caller's side" : "")
                              .text);
        sentence_add(heading.text, "%*c", i ? ladder.spacing : 1, letter);
    }
    listener(context, heading.text);
    for (size_t i = 0; i < call->step_count; i++)
        listener(context, rung_of(&ladder, &call->steps[i]).text);
}
