#include "estimator/fit/sender_jitter.h"

enum law {
    LAW_ERLANG,    // parameter: stages
    LAW_LOGNORMAL, // parameter: deviation of the logarithm
    LAW_HALF_NORMAL,
    LAW_UNIFORM,
};

struct shape {
    enum law law;
    double parameter;
    double skirt_share; // of about the same size, but more spread
    double stall_share; // far later, when the sender's machine is busy
    double early_share; // anywhere below the peak
};

// The shapes, and the sizes of their parts against the peak's mean, are judgements.
static const struct shape SHAPES[JITTER_SHAPES] = {
    {LAW_ERLANG, 1, 0, 0, 0},
    {LAW_ERLANG, 2, 0, 0, 0},
    [JITTER_FORM_PEAK] = {LAW_ERLANG, 4, 0, 0, 0},
    {LAW_ERLANG, 9, 0, 0, 0}, // nearly normal
    {LAW_HALF_NORMAL, 0, 0, 0, 0},
    {LAW_UNIFORM, 0, 0, 0, 0}, // a timer that ticks
    {LAW_LOGNORMAL, 1, 0, 0, 0},
    {LAW_LOGNORMAL, 0.7, 0, 0, 0.05},
    // Several senders of different sizes, or one whose ticks have been taken out.
    {LAW_HALF_NORMAL, 0, 0.3, 0, 0},
    {LAW_ERLANG, 2, 0, 0, 0.3},
    {LAW_ERLANG, 1, 0.3, 0.01, 0},
    {LAW_ERLANG, 1, 0, 0.03, 0},
    {LAW_ERLANG, 1, 0, 0.1, 0},
    // A process that an operating system wakes: a peak, and now and then a stall.
    {LAW_ERLANG, 2, 0.2, 0.06, 0},
    {LAW_LOGNORMAL, 0.33, 0.08, 0.03, 0.12},
    {LAW_LOGNORMAL, 0.33, 0.1, 0.1, 0.03},
    {LAW_LOGNORMAL, 0.33, 0.25, 0.08, 0.08},
    {LAW_LOGNORMAL, 0.42, 0.1, 0.12, 0.03},
    {LAW_LOGNORMAL, 0.42, 0.1, 0.2, 0.05},
    {LAW_LOGNORMAL, 0.5, 0.1, 0.04, 0.1},
    {LAW_LOGNORMAL, 0.5, 0.1, 0.12, 0.1},
    // A steady sender that is now and then early, which pulls the minimum down below its peak.
    {LAW_LOGNORMAL, 0.1, 0.03, 0.005, 0.12},
    {LAW_LOGNORMAL, 0.2, 0.05, 0.08, 0.03},
    {LAW_LOGNORMAL, 0.25, 0.03, 0.005, 0.3},
};

static const struct shape SKIRT = {LAW_LOGNORMAL, 1, 0, 0, 0};
static const struct shape STALL = {LAW_LOGNORMAL, 1.4, 0, 0, 0};
static const struct shape EARLY = {LAW_UNIFORM, 0, 0, 0, 0};
static const double EARLY_TO_MEAN = 0.45;
static const double SKIRT_TO_MEAN = 1.3;
static const double STALL_TO_MEAN = 9;
static const double USUAL_STALL_SHARE = 0.1; // the mean of its exponential prior

// Of a law with mean 1, at x: P(X <= x) and E[X; X <= x].
struct lower_part {
    double share;
    double mean;
};

static double normal_cumulative(double z) {
    return erfc(-z / M_SQRT2) / 2;
}

static struct lower_part erlang_part(double stages, double x) {
    double term = exp(-stages * x);
    double above = 0;
    for (int stage = 1; stage <= (int)stages; stage++) {
        above += term;
        term *= stages * x / stage;
    }
    return (struct lower_part){1 - above, 1 - above - term};
}

static struct lower_part shape_part(const struct shape *shape, double x) {
    // Beyond this every law but the wide lognormal ones has run out.
    const double far = 20;
    if (x > far && (shape->law != LAW_LOGNORMAL || shape->parameter < 1))
        return (struct lower_part){1, 1};
    switch (shape->law) {
    case LAW_ERLANG:
        return erlang_part(shape->parameter, x);
    case LAW_LOGNORMAL: {
        double z = log(x) / shape->parameter + shape->parameter / 2;
        return (struct lower_part){normal_cumulative(z), normal_cumulative(z - shape->parameter)};
    }
    case LAW_HALF_NORMAL:
        return (struct lower_part){erf(x / sqrt(M_PI)), -expm1(-x * x / M_PI)};
    case LAW_UNIFORM:
        break;
    }
    double share = fmin(x / 2, 1);
    return (struct lower_part){share, share * share};
}

static void add_part(struct lower_part *sum, const struct shape *shape, double share, double mean,
                     double x) {
    if (share == 0 || x <= 0)
        return;
    struct lower_part part = shape_part(shape, x / mean);
    sum->share += share * part.share;
    sum->mean += share * part.mean * mean;
}

// In units of its class's size.
static double mean_of(size_t form) {
    size_t size = form / JITTER_SHAPES;
    return exp2((double)size / (2 * JITTER_SIZES));
}

static struct lower_part jitter_part(size_t form, double x) {
    const struct shape *shape = &SHAPES[form % JITTER_SHAPES];
    double mean = mean_of(form);
    struct lower_part sum = {0, 0};
    add_part(&sum, shape, 1 - shape->skirt_share - shape->stall_share - shape->early_share, mean,
             x);
    add_part(&sum, &EARLY, shape->early_share, EARLY_TO_MEAN * mean, x);
    add_part(&sum, &SKIRT, shape->skirt_share, SKIRT_TO_MEAN * mean, x);
    add_part(&sum, &STALL, shape->stall_share, STALL_TO_MEAN * mean, x);
    return sum;
}

// P(wait + jitter <= edge) is the mean of P(wait <= edge - jitter), and between the taps that is
// taken to be linear.
static void fill_edge(struct jitter_forms *forms, size_t form, size_t place) {
    double edge = delay_bin_end_s(0) / jitter_class_s(JITTER_CLASSES - 1) * exp2((double)place / 2);
    double from = 0;
    double from_integral = 0;
    double taken = 0;
    struct lower_part part = {0, 0};
    for (size_t tap = 0; tap + 1 < JITTER_TAPS; tap++) {
        double to =
            tap + 2 < JITTER_TAPS ? edge * (1 - exp2(-JITTER_TAP_BINS[tap + 1] / 2.0)) : edge;
        part = jitter_part(form, to);
        double integral = to * part.share - part.mean;
        double mean_share = (integral - from_integral) / (to - from);
        forms->taps[form][place][tap] = (float)(mean_share - taken);
        taken = mean_share;
        from = to;
        from_integral = integral;
    }
    forms->taps[form][place][JITTER_TAPS - 1] = (float)(part.share - taken);
    forms->cumulative[place][form] = (float)part.share;
    forms->integral[place][form] = (float)from_integral;
}

void jitter_forms_compute(struct jitter_forms *forms) {
    for (size_t form = 0; form < JITTER_FORMS; form++) {
        for (size_t place = 0; place < JITTER_EDGES; place++)
            fill_edge(forms, form, place);
        forms->mean[form] = (float)mean_of(form);
        forms->log_prior[form] =
            (float)(-log(JITTER_FORMS * JITTER_CLASSES) -
                    SHAPES[form % JITTER_SHAPES].stall_share / USUAL_STALL_SHARE);
    }
}
