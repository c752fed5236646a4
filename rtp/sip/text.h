// Turns bytes from a header into text that is safe to keep: valid UTF-8, on one line, and without
// control characters.
#ifndef RTP_SIP_TEXT_H
#define RTP_SIP_TEXT_H

#include "base/bytes.h"

// Appends the whole characters that fit to the string in text, with white space trimmed and
// folded. quoted removes the backslashes of a quoted string (RFC 3261, 25.1).
void sip_text_append(char *text, size_t capacity, struct bytes raw, bool quoted);

// Of such a text, the URI's user, which is usually a number; or all of it if there is none.
struct bytes sip_party_user(const char *party);

#endif
