#include "rtp/calls/sentence.h"

#include "base/time.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

static const double PERCENT = 100;
// Where a queue's waits begin to grow steeply.
static const double CONGESTED_UTILIZATION = 0.8;

__attribute__((format(printf, 2, 3))) static void say(struct call_sentence *sentence,
                                                      const char *format, ...) {
    size_t length = strlen(sentence->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence->text + length, sizeof sentence->text - length, format, arguments);
    va_end(arguments);
}

static void say_length(struct call_sentence *sentence, const struct call_problem *problem) {
    double seconds = ns_to_s(problem->end_ns - problem->start_ns);
    if (seconds < 120)
        say(sentence, "%.*f s", seconds < 10, seconds);
    else
        say(sentence, "%.0f min", seconds / 60);
}

// RFC 3261, 21.
static const char *cause_of_status(unsigned status) {
    switch (status) {
    case 401:
    case 407:
        return "the caller's credentials are missing or wrong";
    case 402:
    case 403:
        return "the caller may not call there; check its account and the allowed addresses";
    case 404:
    case 410:
    case 484:
    case 604:
        return "the number is unknown there; check its format and the routing";
    case 408:
    case 504:
        return "the callee's equipment did not respond in time";
    case 480:
        return "the callee is not registered or cannot be reached";
    case 482:
    case 483:
        return "the call is routed in a loop";
    case 415:
    case 488:
    case 606:
        return "the two sides have no codec or encryption in common";
    case 503:
        return "the server or trunk is overloaded or out of service";
    default:
        return status / 100 == 5 ? "a server on the way is at fault; see its log"
                                 : "the other side's log should say why";
    }
}

static void say_failure(struct call_sentence *sentence, const struct call_problem *problem) {
    if (problem->status == 0)
        say(sentence, "Nothing responded to the INVITE; the other side is probably down, or a "
                      "firewall drops its SIP");
    else
        say(sentence, "The attempt was refused with status %u: %s", problem->status,
            cause_of_status(problem->status));
}

static void say_no_audio(struct call_sentence *sentence, const struct call_problem *problem) {
    char address[ADDRESS_TEXT_BYTES];
    say(sentence, "The call was answered, but no audio passed in either direction; ");
    if (problem->cause == CALL_CAUSE_PRIVATE_ADDRESS)
        say(sentence, "SDP offered the private address %s, so NAT is the likely cause",
            address_format(&problem->offered, address));
    else
        say(sentence, "a firewall probably blocks RTP");
    say(sentence, ", unless the audio bypasses the probe");
}

static void say_one_way(struct call_sentence *sentence, const struct call_problem *problem) {
    const char *sender = call_side_name(problem->sender);
    const char *receiver = call_side_name(call_other_side(problem->sender));
    char address[ADDRESS_TEXT_BYTES];
    address_format(&problem->offered, address);
    say(sentence, "The %s heard nothing: ", receiver);
    if (problem->cause == CALL_CAUSE_SENT_ASTRAY) {
        say(sentence,
            "the %s's audio went to the private address %s, although the %s speaks from a public "
            "one, so NAT is the likely cause",
            sender, address, receiver);
        return;
    }
    say(sentence, "no audio came from the %s", sender);
    if (problem->cause == CALL_CAUSE_PRIVATE_ADDRESS)
        say(sentence,
            ", and the %s's SDP offered the private address %s, so NAT is the likely cause",
            receiver, address);
    else if (problem->cause == CALL_CAUSE_UNSEEN_ADDRESS)
        say(sentence, ", and the %s's SDP offered %s, an unseen address that is probably wrong",
            receiver, address);
    else
        say(sentence, ", so a firewall or NAT on that side probably drops it");
}

static void say_whose_audio(struct call_sentence *sentence, const struct call_problem *problem) {
    if (problem->sender == CALL_NEITHER)
        say(sentence, "The audio of both parties");
    else
        say(sentence, "The %s's audio", call_side_name(problem->sender));
}

static void say_stop(struct call_sentence *sentence, const struct call_problem *problem) {
    say_whose_audio(sentence, problem);
    if (problem->cause == CALL_CAUSE_RENEGOTIATION) {
        say(sentence, " did not come back after a hold or a re-INVITE; a firewall or NAT has "
                      "probably closed its port, or does not know the new one");
        return;
    }
    say(sentence, " stopped while the call went on for ");
    say_length(sentence, problem);
    say(sentence, "; a connection probably dropped, or a firewall or NAT forgot the flow");
    if (problem->cause == CALL_CAUSE_UNSIGNALLED)
        say(sentence, ", though without SIP a hold looks the same");
}

// otherwise is the likely cause on a path that was not full. A gap has no packets to read a load
// from, so its figure may come from those beside it.
static void say_load(struct call_sentence *sentence, const struct call_problem *problem,
                     const char *otherwise) {
    const struct call_load *load = &problem->load;
    const char *when = problem->kind == CALL_PROBLEM_GAP ? "around then" : "then";
    if (load->utilization >= CONGESTED_UTILIZATION)
        say(sentence, "; its path was %.0f%% busy %s, so congestion is the likely cause",
            PERCENT * load->utilization, when);
    else if (load->low >= CONGESTED_UTILIZATION)
        say(sentence, "; its path was over %.0f%% busy %s, so congestion is the likely cause",
            PERCENT * load->low, when);
    else if (!isnan(load->utilization) && load->high < CONGESTED_UTILIZATION)
        say(sentence, "; its path was only %.0f%% busy %s, so suspect %s",
            PERCENT * load->utilization, when, otherwise);
    else if (!isnan(load->utilization))
        say(sentence, "; its path was about %.0f%% busy %s, so suspect congestion or %s",
            PERCENT * load->utilization, when, otherwise);
    else if (load->high < CONGESTED_UTILIZATION)
        say(sentence, "; its path was at most %.0f%% busy %s, so suspect %s", PERCENT * load->high,
            when, otherwise);
    else
        say(sentence, "; how busy its path was cannot be told, so suspect congestion or %s",
            otherwise);
}

static void say_gap(struct call_sentence *sentence, const struct call_problem *problem) {
    say_whose_audio(sentence, problem);
    say(sentence,
        problem->cause == CALL_CAUSE_LATE_START ? " began only after " : " broke off for ");
    say_length(sentence, problem);
    if (problem->cause == CALL_CAUSE_LATE_START) {
        say_load(sentence, problem, "a NAT or a relay that was slow to open");
    } else if (problem->cause == CALL_CAUSE_OUTAGE) {
        say(sentence, ", and the packets of that time were lost");
        say_load(sentence, problem, "a link that was down, or a change of route");
    } else if (problem->cause == CALL_CAUSE_NEW_STREAM) {
        say(sentence, ", and went on as a new stream");
        say_load(sentence, problem, "a sender that switched or restarted");
    } else {
        say(sentence, ", with no packet missing");
        say_load(sentence, problem, "a sender or a radio link that stalled");
    }
}

static void say_harm(struct call_sentence *sentence, const struct call_problem *problem) {
    bool late = problem->kind == CALL_PROBLEM_JITTER;
    say(sentence, "For ");
    say_length(sentence, problem);
    say(sentence, ", %.0f%% of the %s's packets ",
        PERCENT * (late ? problem->late_share : problem->lost_share),
        call_side_name(problem->sender));
    if (problem->kind == CALL_PROBLEM_FAR_END_LOSS) {
        say(sentence,
            "passed the probe but did not arrive, as the %s's RTCP shows; the fault lies "
            "between the two",
            call_side_name(call_other_side(problem->sender)));
        return;
    }
    say(sentence, late ? "came too late for a usual jitter buffer" : "were lost");
    if (!isnan(problem->jitter_ms))
        say(sentence, ", with jitter of up to %.0f ms", problem->jitter_ms);
    say_load(sentence, problem,
             late ? "short bursts of data, Wi-Fi or a busy sender"
                  : "a faulty link, Wi-Fi or a policer");
}

struct call_sentence call_problem_sentence(const struct call_problem *problem) {
    static void (*const sayings[CALL_PROBLEM_KINDS])(struct call_sentence *,
                                                     const struct call_problem *) = {
        [CALL_PROBLEM_FAILED] = say_failure,  [CALL_PROBLEM_NO_AUDIO] = say_no_audio,
        [CALL_PROBLEM_ONE_WAY] = say_one_way, [CALL_PROBLEM_AUDIO_STOPPED] = say_stop,
        [CALL_PROBLEM_GAP] = say_gap,         [CALL_PROBLEM_LOSS] = say_harm,
        [CALL_PROBLEM_JITTER] = say_harm,     [CALL_PROBLEM_FAR_END_LOSS] = say_harm,
    };
    struct call_sentence sentence = {""};
    sayings[problem->kind](&sentence, problem);
    say(&sentence, ".");
    return sentence;
}
