"""HEP messages, sound and not."""
from conversations import answered, hep, hep_chunk, hep_of


def seeds():
    invite, _, answer, _ = (text for _, text, _, _ in answered().messages)
    return [hep(invite), hep(answer, ("2001:db8::1", 5061), ("2001:db8::2", 5061)),
            hep(b"{}", protocol=5), hep_of(hep_chunk(16, b"x\x9c")), hep(invite)[:100], hep_of()]
