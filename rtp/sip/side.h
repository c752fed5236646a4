// The two parties of a call. A direction is named by the party that sends.
#ifndef RTP_SIP_SIDE_H
#define RTP_SIP_SIDE_H

enum call_side {
    CALL_CALLER,
    CALL_CALLEE,
    CALL_SIDES,
    CALL_NEITHER = CALL_SIDES, // not known, or both alike
};

static inline enum call_side call_other_side(enum call_side side) {
    return side == CALL_CALLER ? CALL_CALLEE : CALL_CALLER;
}

#endif
