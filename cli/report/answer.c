#include "cli/report/answer.h"

void answer_fields(struct record *record, const struct path_report *path) {
    const struct load_reading *load = &path->condition.load;
    record_text(record, "verdict", verdict_name(path->admission.verdict));
    record_text(record, "reason", path->admission.reason);
    record_whole(record, "calls_available", path->admission.calls_available);
    record_text(record, "path", path->name);
    record_number(record, "utilization", load->utilization);
    record_number(record, "utilization_low", load->low);
    record_number(record, "utilization_high", load->high);
    record_whole(record, "link_bps", path_given_link_bps(path));
    record_text(record, "quality_verdict", verdict_name(path->admission.quality_verdict));
}
