// The sentence that goes with a verdict.
#ifndef ESTIMATOR_ADMISSION_REASON_H
#define ESTIMATOR_ADMISSION_REASON_H

#include "estimator/admission/limits.h"

// `next` is the limit that one call more than those available would pass.
void reason_admitted(struct admission *admission, const struct question *question, enum limit next);

// After a refusal, the forecast may only come near the limit that refuses.
void reason_rejected(struct admission *admission, const struct question *question,
                     struct forecast forecast);

void reason_losing(struct admission *admission, const struct question *question);
void reason_unknown(struct admission *admission, enum unknown_cause cause, double link_bps);

// Adds what the waits say about the link's settings.
void reason_add_advice(struct admission *admission, const struct path_condition *condition);

// Makes the reason agree with the figure that is shown beside it, which may be of another time.
void reason_fit_to_figure(struct admission *admission, const struct path_condition *condition,
                          const struct load_reading *shown);

#endif
