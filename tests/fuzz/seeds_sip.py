"""Dialogs, with a zero byte between their messages."""
from conversations import CALLER, Conversation, answered
from packets import SPORT, SRC
from signalling import multipart, sdp, sip


def seeds():
    offer = sdp(SRC, SPORT, "rtpmap:96 opus/48000/2", "rtpmap:101 telephone-event/8000")
    answer = sdp("10.0.0.5", 30000, "rtpmap:96 AMR-WB/16000",
                 "candidate:1 1 udp 1 198.51.100.1 30000 typ srflx")
    dialogs = [
        [sip(body=offer), sip(200, answer), sip("ACK"), sip("BYE"), sip(200, method="BYE")],
        [sip(body=offer), sip(486), sip(body=offer, call_id=b"two")],
        [sip(body=offer), sip(200, answer), sip(body=sdp("0.0.0.0", SPORT, "sendonly"))],
        [sip(body=multipart((b"text/plain", b"x"), (b"application/sdp", offer)),
             content_type=b"multipart/mixed;boundary=part")],
        [sip(body=offer + b"m=video 9 UDP/TLS/RTP/SAVPF 97\r\nc=IN IP6 ::1\r\na=rtpmap:97 rtx/90000\r\n",
             caller='"Zoë \\"Z\\"\r\n\t" <sip:z@a.example>'.encode()).replace(b"Call-ID:", b"i :")],
    ]
    whole_calls = [answered().hold(5, 9).say(10, CALLER, "REFER").hang_up(11),
                   Conversation().invite().respond(0, 407).invite().respond(1, 183, answer)
                   .say(2, CALLER, "CANCEL").respond(2, 487)]
    dialogs += [[text for _, text, _, _ in call.messages] for call in whole_calls]
    return (b"\0".join(messages) for messages in dialogs)
