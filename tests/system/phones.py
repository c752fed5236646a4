"""Real phone programs, each started so that it sends one G.711 stream to the probe's host.

A function takes start(*command, stdin=text), a folder of its own, and the phone's number on its host.
Twinkle is missing because it takes its pace from a sound card, and spins without one.
"""
import math
import struct
import wave

from network import PHONE, PROBE

SIP_PORT, MEDIA_PORT = 5080, 6000
CALLEE = f"sip:200@{PROBE}:{SIP_PORT}"
ANSWERER = f"sipp -sn uas -i {PROBE} -p {SIP_PORT} -mp {MEDIA_PORT} -rtp_echo -nostdin".split()
TONE_S = 300

SIPP_HEADERS = """Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
From: <sip:100@[local_ip]>;tag=[call_number]
To: <sip:200@[remote_ip]>[peer_tag_param]
Call-ID: [call_id]
Contact: <sip:100@[local_ip]:[local_port]>"""
SIPP_SCENARIO = f"""<?xml version="1.0"?>
<scenario name="talk">
<send retrans="500"><![CDATA[
INVITE {CALLEE} SIP/2.0
{SIPP_HEADERS}
CSeq: 1 INVITE
Content-Type: application/sdp
Content-Length: [len]

v=0
o=- 1 1 IN IP4 [local_ip]
s=-
c=IN IP4 [media_ip]
t=0 0
m=audio [rtpstream_audio_port] RTP/AVP 0
]]></send>
<recv response="180" optional="true"/>
<recv response="200"/>
<send><![CDATA[
ACK {CALLEE} SIP/2.0
{SIPP_HEADERS}
CSeq: 1 ACK
Content-Length: 0

]]></send>
<nop><action><exec rtp_stream="tone.raw,-1,0"/></action></nop>
<pause milliseconds="{TONE_S * 1000}"/>
</scenario>
"""


def _tone(folder):
    second = b"".join(struct.pack("<h", round(8000 * math.sin(2 * math.pi * 440 * n / 8000))) for n in range(8000))
    with wave.open(str(folder / "tone.wav"), "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes(second * TONE_S)
    return folder / "tone.wav"


def _sip_port(number):
    return 5100 + 10 * number


def _media_port(number):
    return 20000 + 100 * number


def baresip(start, folder, number, packet_ms=20):
    (folder / "accounts").write_text(f"<sip:100@{PHONE}>;regint=0;ptime={packet_ms}\n")
    (folder / "config").write_text(f"""sip_listen {PHONE}:{_sip_port(number)}
net_interface {PHONE}
rtp_ports {_media_port(number)}-{_media_port(number) + 50}
audio_source aufile,{_tone(folder)}
audio_player aubridge,nowhere
module_path /usr/lib/baresip/modules
module g711.so
module aufile.so
module aubridge.so
module_tmp account.so
module_app menu.so
""")
    return start("baresip", "-4", "-f", folder, "-e", f"/dial {CALLEE}")


def baresip_30ms(start, folder, number):
    return baresip(start, folder, number, packet_ms=30)


def linphone(start, folder, number):
    (folder / ".local/share/linphone").mkdir(parents=True)
    (folder / "config").write_text(f"""[sip]
sip_port={_sip_port(number)}
sip_tcp_port=0
use_ipv6=0
[rtp]
audio_rtp_port={_media_port(number)}
[sound]
echocancellation=0
""")
    return start("linphonec", "-c", folder / "config",
                 stdin=f"soundcard use files\nplay {_tone(folder)}\ncall {CALLEE}\n")


def sipp(start, folder, number):
    (folder / "talk.xml").write_text(SIPP_SCENARIO)
    (folder / "tone.raw").write_bytes(b"\x7e" * 8000)
    return start(*f"sipp -sf talk.xml {PROBE}:{SIP_PORT} -i {PHONE} -p {_sip_port(number)} "
                 f"-mp {_media_port(number)} -m 1 -nostdin".split())


def ffmpeg(start, folder, number):
    return start(*f"ffmpeg -nostdin -v error -re -f lavfi -i sine=r=8000:samples_per_frame=160:d={TONE_S} "
                 f"-c:a pcm_mulaw -f rtp rtp://{PROBE}:{MEDIA_PORT}?localrtpport={_media_port(number)}".split())


PHONES = {"baresip": baresip, "baresip-30ms": baresip_30ms, "linphone": linphone, "sipp": sipp, "ffmpeg": ffmpeg}
