#include "rtp/sip/dialog.h"

#include "rtp/sip/text.h"

void sip_dialog_start(struct sip_dialog *dialog, const struct sip_message *first) {
    bool request = first->status == 0;
    *dialog = (struct sip_dialog){
        .first_hop = request ? first->flow : flow_reversed(&first->flow),
        .caller_tag = first->from_tag,
        .started_ns = first->time_ns,
        .ended_by = CALL_NEITHER,
        .joined_late = sip_is_method(first, "INVITE")
                           ? request && first->to_tag != 0
                           : sip_is_method(first, "ACK") || sip_is_method(first, "UPDATE"),
    };
    dialog->established = dialog->joined_late;
    dialog->established_ns = dialog->joined_late ? first->time_ns : 0;
}

enum call_side sip_dialog_sender(const struct sip_dialog *dialog,
                                 const struct sip_message *message) {
    bool request = message->status == 0;
    bool callers_request = message->from_tag == dialog->caller_tag;
    // Without tags that differ, only the addresses can tell.
    if (message->from_tag == message->to_tag)
        callers_request = address_equal(request ? &message->flow.src : &message->flow.dst,
                                        &dialog->first_hop.src);
    return callers_request == request ? CALL_CALLER : CALL_CALLEE;
}

bool sip_dialog_is_stray(const struct sip_dialog *dialog, const struct sip_message *message) {
    return dialog->answered_twice && message->to_tag != dialog->callee_tag &&
           message->from_tag != dialog->callee_tag;
}

static void establish(struct sip_dialog *dialog, int64_t time_ns) {
    dialog->established = true;
    dialog->established_ns = time_ns;
    dialog->ended = false;
    dialog->ended_by = CALL_NEITHER;
}

static void end(struct sip_dialog *dialog, int64_t time_ns, enum call_side by) {
    dialog->ended = true;
    dialog->ended_ns = time_ns;
    dialog->ended_by = by;
}

static void reopen(struct sip_dialog *dialog) {
    dialog->status = 0;
    dialog->reason[0] = '\0';
    dialog->acknowledged_ns = 0;
    dialog->ended = dialog->status_reached_caller = false;
    dialog->ended_by = CALL_NEITHER;
}

// After a challenge or a redirection the caller tries again, with a higher number.
static void follow_attempt(struct sip_dialog *dialog, const struct sip_message *message) {
    if (message->sequence > dialog->opening_sequence) {
        dialog->opening_sequence = message->sequence;
        reopen(dialog);
    } else if (dialog->status != 0 && !dialog->status_reached_caller) {
        reopen(dialog); // a proxy tries the next branch
    }
}

static void follow_final_response(struct sip_dialog *dialog, const struct sip_message *message) {
    bool reaches_caller = address_equal(&message->flow.dst, &dialog->first_hop.src) &&
                          address_equal(&message->flow.src, &dialog->first_hop.dst);
    bool accepts = message->status < SIP_STATUS_REDIRECTION;
    if (!accepts && (message->sequence < dialog->opening_sequence ||
                     (dialog->status_reached_caller && !reaches_caller)))
        return;
    bool repeats = dialog->status == message->status;
    dialog->status = message->status;
    dialog->reason[0] = '\0';
    sip_text_append(dialog->reason, sizeof dialog->reason, message->reason, false);
    dialog->status_reached_caller = reaches_caller;
    dialog->opening_sequence = message->sequence;
    if (accepts) {
        dialog->callee_tag = message->to_tag;
        establish(dialog, message->time_ns);
    } else if (!repeats) {
        bool gave_up = message->status == SIP_STATUS_TERMINATED;
        end(dialog, message->time_ns, gave_up ? CALL_CALLER : CALL_NEITHER);
    }
}

static void follow_opening(struct sip_dialog *dialog, const struct sip_message *message) {
    if (message->status >= SIP_STATUS_SUCCESS) {
        follow_final_response(dialog, message);
        return;
    }
    if (message->status == 0 && !dialog->heard[CALL_CALLEE] && dialog->invited_ns == 0)
        dialog->invited_ns = message->time_ns;
    dialog->rang |= message->status == SIP_STATUS_RINGING;
    follow_attempt(dialog, message);
}

static void follow_established(struct sip_dialog *dialog, const struct sip_message *message,
                               enum call_side sender) {
    if (message->status != 0) {
        dialog->answered_twice |= message->status == dialog->status && !dialog->renegotiated &&
                                  sip_is_method(message, "INVITE") &&
                                  message->sequence == dialog->opening_sequence &&
                                  message->to_tag != dialog->callee_tag;
    } else if (sip_is_method(message, "BYE")) {
        if (!dialog->ended)
            end(dialog, message->time_ns, sender);
    } else if (sip_is_method(message, "INVITE") || sip_is_method(message, "UPDATE")) {
        dialog->renegotiated |= message->to_tag != 0;
    } else {
        dialog->transferred |= sip_is_method(message, "REFER");
    }
}

static void follow_early_request(struct sip_dialog *dialog, const struct sip_message *message,
                                 enum call_side sender) {
    if (sip_is_method(message, "ACK")) {
        if (dialog->status == 0 && dialog->acknowledged_ns == 0 &&
            message->sequence == dialog->opening_sequence)
            dialog->acknowledged_ns = message->time_ns;
    } else if (sip_is_method(message, "CANCEL") || sip_is_method(message, "BYE")) {
        dialog->cancelled = true;
        if (!dialog->ended)
            end(dialog, message->time_ns, sender);
    }
}

// What is sent within a dialog shows that the unseen response was an answer.
static bool proves_answer(const struct sip_dialog *dialog, const struct sip_message *message) {
    return dialog->acknowledged_ns != 0 && dialog->status == 0 && message->status == 0 &&
           (sip_is_method(message, "BYE") ||
            (message->to_tag != 0 && !sip_is_method(message, "ACK")));
}

void sip_dialog_follow(struct sip_dialog *dialog, const struct sip_message *message) {
    enum call_side sender = sip_dialog_sender(dialog, message);
    dialog->latest_ns = message->time_ns;
    if (sip_dialog_is_stray(dialog, message))
        return;
    if (!dialog->established && proves_answer(dialog, message))
        establish(dialog, dialog->acknowledged_ns);
    if (dialog->established)
        follow_established(dialog, message, sender);
    else if (sip_is_method(message, "INVITE"))
        follow_opening(dialog, message);
    else if (message->status == 0)
        follow_early_request(dialog, message, sender);
    dialog->heard[sender] = true;
}
