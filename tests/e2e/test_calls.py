"""Calls and their problems. Each capture is built with one known fault, or with none."""
import random

from conversations import (CALLEE, CALLER, Conversation, answered, at, between, by_hep, capture_of,
                           datagram, good_call, hep, hep_chunk, hep_of, one_way_call)
from harness import ProgramTest
from packets import merge, pcap
from signalling import receiver_report, sdp

THERE, BACK = "caller_to_callee", "callee_to_caller"


def at_random(share, start=0, end=1e9, seed=1):
    draw = random.Random(seed)
    return lambda time: start <= time < end and draw.random() < share


class CallTest(ProgramTest):
    def analyze(self, frames, *options, **more):
        return self.run_json("analyze", self.write("in.pcap", pcap(frames)), *options, **more)

    def call(self, conversation, *options):
        frames = conversation if isinstance(conversation, list) else conversation.frames()
        calls = self.analyze(frames, *options)["calls"]
        self.assertEqual(len(calls), 1, calls)
        return calls[0]

    def assert_problems(self, conversation, *wanted, options=()):
        """Each is a kind and a direction, perhaps with a start and a duration. Returns the call."""
        call = self.call(conversation, *options)
        self.assertEqual([(p["kind"], p["direction"]) for p in call["problems"]],
                         [problem[:2] for problem in wanted], call["problems"])
        for found, problem in zip(call["problems"], wanted):
            for name, value in zip(("start_s", "duration_s"), problem[2:]):
                self.assertAlmostEqual(found[name], value, delta=1, msg=name)
        return call

    def assert_fields(self, found, **wanted):
        self.assertEqual({name: found[name] for name in wanted}, wanted)


class Dialogs(CallTest):
    def test_a_plain_call(self):
        call = self.assert_problems(answered().talk(1, 11).hang_up(11, CALLEE))
        self.assert_fields(call, call_id="call-0@a.example", to="sip:bob@b.example", start_s=0,
                           setup_s=1, duration_s=10, status=200, outcome="answered",
                           ended_by="callee", notes=[])
        self.assertAlmostEqual(call["mos"], 4.41, delta=0.005)
        self.assertEqual([(s["direction"], s["src"]) for s in call["streams"]],
                         [(THERE, "192.0.2.10"), (BACK, "198.51.100.1")])

    def test_a_challenge_that_is_answered_is_not_the_outcome(self):
        conversation = Conversation().invite(0).respond(0.1, 407).invite(0.2)
        conversation.messages.append((0.6, *conversation.messages[1][1:]))  # the 407 again
        call = self.assert_problems(conversation.answer(2).talk(2, 6).hang_up(6))
        self.assert_fields(call, status=200, setup_s=2)

    def test_outcomes(self):
        for status, outcome in ((486, "busy"), (600, "busy"), (603, "declined"), (302, "redirected"),
                                (404, "failed"), (407, "failed"), (480, "failed"), (503, "failed")):
            with self.subTest(status):
                problems = [("failed", None)] * (outcome == "failed")
                call = self.assert_problems(Conversation().invite().respond(1, status), *problems)
                self.assert_fields(call, status=status, outcome=outcome, setup_s=None,
                                   duration_s=None, mos=None)

    def test_ringing_in_vain_is_no_failure(self):
        call = self.assert_problems(Conversation().invite().respond(1, 180).respond(60, 480))
        self.assertEqual(call["outcome"], "unanswered")

    def test_cancel_after_early_media(self):
        conversation = Conversation().invite()
        conversation.respond(1, 183, conversation.description(CALLEE)).speak(CALLEE, 1, 9)
        call = self.assert_problems(conversation.say(9, CALLER, "CANCEL", tagged=False).respond(9.1, 487))
        self.assert_fields(call, status=487, outcome="cancelled", ended_by="caller")

    def test_an_invite_that_nothing_responds_to(self):
        conversation = Conversation().invite()
        conversation.messages += [(time, *conversation.messages[0][1:]) for time in (0.5, 1.5, 3.5)]
        self.assertIsNone(self.assert_problems(conversation, ("failed", None))["status"])
        self.assert_problems(Conversation().invite())

    def test_a_fork_is_one_call_that_its_losing_branches_do_not_end(self):
        conversation = Conversation().invite()
        branch = ("198.51.100.1", "198.51.100.7")
        conversation.tags[CALLEE] = "busy"
        conversation.respond(0.2, 486, hop=branch)
        conversation.tags[CALLEE] = "b"
        conversation.answer(1).talk(1, 10)
        conversation.tags[CALLEE] = "cancelled"
        conversation.respond(1.1, 487, hop=branch)
        conversation.tags[CALLEE] = "second"
        conversation.respond(1.2, 200, sdp("198.51.100.8", 4000)).hang_up(1.3)
        conversation.tags[CALLEE] = "b"
        call = self.assert_problems(conversation.hang_up(10, CALLEE))
        self.assert_fields(call, status=200, duration_s=9, ended_by="callee")

    def test_a_missing_bye(self):
        call = self.assert_problems(merge(answered().talk(1, 11).frames(),
                                          [(at(60), datagram(b"x", ("192.0.2.1", 9), ("192.0.2.2", 9)))]))
        self.assert_fields(call, ended_by=None, notes=["no_bye"])
        self.assertAlmostEqual(call["duration_s"], 10, delta=0.05)

    def test_a_capture_that_begins_mid_call(self):
        conversation = Conversation().talk(0, 12).reinvite(5, CALLER).hang_up(12)
        call = self.assert_problems(conversation)
        self.assert_fields(call, call_id="call-0@a.example", status=None, setup_s=None, start_s=0,
                           outcome="answered", notes=["began_earlier"])
        self.assertEqual(len(call["streams"]), 2)

    def test_without_signalling_the_first_to_send_is_the_caller(self):
        conversation = Conversation().speak(CALLEE, 0, 20).speak(CALLER, 0.5, 20, lost=between(5, 7))
        call = self.assert_problems(conversation, ("gap", BACK, 5, 2))
        self.assert_fields(call, call_id=None, src="198.51.100.1", status=None, outcome=None)
        self.assertEqual(self.analyze(Conversation().speak(CALLER, 0, 5).frames())["calls"], [])

    def test_both_legs_of_a_relay_give_one_problem(self):
        conversation = Conversation()
        near, far = ("203.0.113.9", 4000), ("203.0.113.9", 4002)
        caller, callee = conversation.media
        conversation.invite().messages.append(
            (0.01, conversation.messages[0][1].replace(sdp(*caller), sdp(*far)), near, callee))
        conversation.answer(1).respond(1.02, 200, sdp(*near))
        for ends in (caller, near), (far, callee):
            conversation.speak(CALLER, 1, 21, lost=at_random(0.2, 5, 15), ends=ends)
            conversation.speak(CALLEE, 1, 21, ends=ends[::-1])
        call = self.assert_problems(conversation.hang_up(21), ("loss", THERE, 5, 10))
        self.assertEqual(len(call["streams"]), 4)

    def test_two_dialogs_that_share_their_media_are_not_one_way(self):
        first, second = good_call(call_id="near"), answered(start=0.01, call_id="far").hang_up(11)
        calls = self.analyze(capture_of(first, second))["calls"]
        self.assertEqual([(c["problems"], c["notes"]) for c in calls], [([], ["media_shared"])] * 2)

    def test_a_second_leg_whose_audio_passes_elsewhere(self):
        def leg(start, user):
            return answered(1, start, hosts=("203.0.113.1", "203.0.113.2"),
                            parties=("<sip:+15550100@sbc.example>", f"<sip:{user}@c.example>")).hang_up(11)
        for far, problems, notes in (leg(0.1, "bob"), 0, ["audio_on_other_leg"]), (leg(0.1, "eve"), 1, []), (leg(5, "bob"), 1, []):
            call = self.analyze(capture_of(good_call(), far))["calls"][1]
            self.assertEqual((len(call["problems"]), call["notes"]), (problems, notes))


class MissingAudio(CallTest):
    def test_no_audio(self):
        self.assert_problems(answered().hang_up(11), ("no_audio", None, 1, 10))
        self.assert_problems(answered().hang_up(2))

    def test_one_way(self):
        call = self.assert_problems(one_way_call(), ("one_way", BACK, 1, 10))
        self.assertEqual(call["mos"], 1)
        self.assertIn("The caller heard nothing", call["problems"][0]["text"])

    def test_ringback_is_not_the_callees_audio(self):
        conversation = Conversation().invite()
        conversation.respond(1, 183, conversation.description(CALLEE)).speak(CALLEE, 1, 5).answer(5)
        self.assert_problems(conversation.speak(CALLER, 5, 15).hang_up(15), ("one_way", BACK, 5))

    def test_the_address_that_sdp_offered_is_named(self):
        for offered, words in ("10.1.2.3", "private address 10.1.2.3"), ("203.0.113.5", "203.0.113.5, an unseen"):
            conversation = Conversation()
            conversation.say(0, CALLER, "INVITE", body=sdp(offered, 20000), tagged=False).answer()
            call = self.assert_problems(conversation.speak(CALLER, 1, 9).hang_up(9), ("one_way", BACK))
            self.assertIn(words, call["problems"][0]["text"])

    def test_audio_that_is_seen_to_go_to_a_private_address(self):
        conversation = Conversation()
        public, callee = conversation.media
        conversation.media[CALLER] = ("192.168.1.5", 20000)
        conversation.invite().answer().speak(CALLEE, 1, 9).speak(CALLER, 1, 9, ends=(public, callee))
        self.assert_problems(conversation.hang_up(9), ("one_way", BACK))

    def test_a_direction_that_sdp_did_not_ask_for(self):
        conversation = Conversation().invite(0, "sendonly").answer(1, "recvonly")
        self.assert_problems(conversation.speak(CALLER, 1, 11).hang_up(11))

    def test_audio_that_stops(self):
        conversation = answered().speak(CALLER, 1, 6).speak(CALLEE, 1, 21).hang_up(21)
        self.assertLess(self.assert_problems(conversation, ("audio_stopped", THERE, 6, 15))["mos"], 2)
        self.assert_problems(answered().talk(1, 6).hang_up(21), ("audio_stopped", None, 6, 15))

    def test_a_gap(self):
        outage = between(5, 8)
        conversation = answered().speak(CALLER, 1, 15).speak(CALLEE, 1, 15, lost=outage)
        self.assert_problems(conversation.hang_up(15), ("gap", BACK, 5, 3))
        self.assert_problems(answered().talk(1, 15, lost=outage).hang_up(15), ("gap", None, 5, 3))

    def test_packets_that_are_held_up_are_one_gap(self):
        conversation = answered().speak(CALLEE, 1, 15)
        conversation.speak(CALLER, 1, 15, delay=lambda t: 0.999 * (6.5 - t) if 5 <= t < 6.5 else 0)
        self.assert_problems(conversation.hang_up(15), ("gap", THERE, 5, 1.5))

    def test_hold_with_or_without_music(self):
        self.assert_problems(answered().talk(1, 5).hold(5, 200).talk(200, 205).hang_up(205))
        conversation = answered().talk(1, 5).hold(5, 15).speak(CALLEE, 5, 25).speak(CALLER, 15, 25)
        self.assertEqual(self.assert_problems(conversation.hang_up(25))["notes"], ["held"])

    def test_audio_that_does_not_come_back_after_a_hold(self):
        conversation = answered().talk(1, 5).hold(5, 15).speak(CALLER, 15, 30).hang_up(30)
        call = self.assert_problems(conversation, ("audio_stopped", BACK))
        self.assertIn("after a hold", call["problems"][0]["text"])

    def test_silence_suppression(self):
        conversation = answered().speak(CALLER, 1, 40)
        for start in 4, 9, 20:
            conversation.speak(CALLEE, start, start + 2)
        self.assert_problems(conversation.hang_up(40))

    def test_fax(self):
        image = b"v=0\r\nc=IN IP4 192.0.2.10\r\nm=image 5000 udptl t38\r\n"
        self.assert_problems(answered().talk(1, 5).reinvite(5, CALLEE, image, image).hang_up(40))
        refused = answered().talk(1, 5).reinvite(5, CALLEE, image, status=488).speak(CALLER, 5, 20)
        self.assert_problems(refused.hang_up(20), ("audio_stopped", BACK))

    def test_transfer(self):
        conversation = answered().talk(1, 5).say(5, CALLEE, "REFER").say(5.1, CALLEE, "REFER", 202)
        self.assertEqual(self.assert_problems(conversation.hang_up(20))["notes"], ["transferred"])

    def test_media_that_moves_away_from_the_probe(self):
        def moved():
            return answered().talk(1, 5).reinvite(5, CALLEE, sdp("198.51.100.77", 4000))
        self.assertEqual(self.assert_problems(moved().hang_up(600))["notes"], ["media_moved"])
        self.assert_problems(moved().speak(CALLER, 5, 20).hang_up(20), ("audio_stopped", BACK))


class BlindSpots(CallTest):
    def kinds(self, *conversations):
        return [[p["kind"] for p in call["problems"]]
                for call in self.analyze(capture_of(*conversations))["calls"]]

    def test_one_direction_of_every_call(self):
        calls = [one_way_call(n, 100 * n) for n in range(4)]
        self.assertEqual(self.kinds(*calls), [[]] * 4)
        self.assertIn("only one direction", self.run_program("in.pcap").stdout)
        self.assertEqual(self.kinds(*calls, good_call(4, 400)), [["one_way"]] * 4 + [[]])

    def test_the_signalling_of_every_call(self):
        self.assertEqual(self.kinds(*(answered(n, n).hang_up(20) for n in range(4))), [[]] * 4)

    def test_one_direction_of_the_signalling_too(self):
        for side, host in enumerate(good_call().hosts):
            conversation = answered().speak(side, 1, 11).hang_up(11)
            conversation.messages = [m for m in conversation.messages if m[2][0] == host]
            self.assert_fields(self.assert_problems(conversation), outcome="answered")

    def test_rtcp_shows_that_the_unseen_audio_arrives(self):
        conversation = one_way_call()
        conversation.control(6, CALLER, receiver_report(0x2000, reporter=0x1000))
        self.assertEqual(self.assert_problems(conversation)["notes"], ["one_direction_seen"])


class HarmedAudio(CallTest):
    def harmed(self, length=60, **options):
        return answered().speak(CALLER, 1, length, **options).speak(CALLEE, 1, length).hang_up(length)

    def test_a_lossy_stretch(self):
        call = self.assert_problems(self.harmed(lost=at_random(0.15, 20.5, 35)), ("loss", THERE, 20.5, 14.5))
        self.assertAlmostEqual(call["problems"][0]["loss_share"], 0.15, delta=0.04)

    def test_two_stretches_are_two_problems(self):
        first, second = at_random(0.2, 10, 15), at_random(0.2, 30, 35)
        self.assert_problems(self.harmed(lost=lambda t: first(t) or second(t)),
                             ("loss", THERE, 10, 5), ("loss", THERE, 30, 5))

    def test_steady_loss_is_heard_from_a_few_percent(self):
        self.assert_problems(self.harmed(lost=at_random(0.005)))
        self.assert_problems(self.harmed(lost=at_random(0.06)), ("loss", THERE))

    def test_jitter(self):
        draw = random.Random(1)
        conversation = self.harmed(delay=lambda t: draw.uniform(0, 0.15) if 20 <= t < 30 else 0)
        self.assert_problems(conversation, ("jitter", THERE, 20, 10.5))
        self.assert_problems(self.harmed(delay=lambda t: draw.uniform(0, 0.03)))

    def test_one_step_in_the_route_is_not_jitter(self):
        self.assert_problems(self.harmed(delay=lambda t: 0.09 * (t > 20.5)))

    def test_a_queue_that_delays_and_drops_is_one_problem(self):
        draw = random.Random(1)
        self.assert_problems(self.harmed(lost=at_random(0.1, 20, 30),
                                         delay=lambda t: draw.uniform(0, 0.15) if 19 <= t < 31 else 0),
                             ("loss", THERE))

    def reported(self, lost_by_report, **options):
        conversation = self.harmed(31, **options)
        for n, (before, total) in enumerate(zip([0] + lost_by_report, lost_by_report)):
            report = receiver_report(0x1000, 256 * (total - before) // 250, total, reporter=0x2000)
            conversation.control(6.005 + 5 * n, CALLEE, report)
        return conversation

    def test_loss_beyond_the_probe(self):
        self.assert_problems(self.reported([0, 0, 25, 50, 50]), ("far_end_loss", THERE, 11, 10))

    def test_loss_that_the_probe_saw_too_is_not_beyond_it(self):
        every_tenth = lambda t: 11 <= t < 21 and round(t * 50) % 10 == 5
        self.assert_problems(self.reported([0, 0, 25, 50, 50], lost=every_tenth), ("loss", THERE))

    def test_voice_marked_one_way(self):
        conversation = answered().speak(CALLER, 1, 5, dscp=46).speak(CALLEE, 1, 5).hang_up(5)
        self.assertEqual(self.assert_problems(conversation)["notes"], ["marked_one_way"])
        self.assertEqual(self.call(answered().talk(1, 5, dscp=46).hang_up(5))["notes"], [])


class Periods(CallTest):
    # The capture begins at 2023-11-14T22:13:20Z.
    def test_start_is_in_the_users_zone(self):
        for zone, start in (("UTC0", "2023-11-14T22:13:20.000+00:00"),
                            ("IST-5:30", "2023-11-15T03:43:20.000+05:30"),
                            ("NST3:30", "2023-11-14T18:43:20.000-03:30")):
            self.assertEqual(self.analyze(good_call().frames(), env={"TZ": zone})["calls"][0]["start"], start)

    def test_each_way_to_write_a_time(self):
        frames = good_call(length=60).frames()
        for since, until in (("20s", "0.5min"), ("23:13:40", "23:13:50"), ("2023-11-14 23:13:40", "30"),
                             ("2023-11-14T22:13:40Z", "2023-11-14T17:13:50-05:00")):
            with self.subTest(since):
                answer = self.analyze(frames, "--since", since, "--until", until, env={"TZ": "CET-1"})
                self.assertEqual([(s["packets"], s["call_id"]) for s in answer["streams"]],
                                 [(500, "call-0@a.example")] * 2)
                self.assertEqual([call["problems"] for call in answer["calls"]], [[]])

    def test_a_time_of_day_after_midnight(self):
        frames = capture_of(good_call(0, 0, 2), good_call(1, 7200, 2))
        calls = self.analyze(frames, "--since", "00:05", env={"TZ": "UTC0"})["calls"]
        self.assertEqual([call["call_id"] for call in calls], ["call-1@a.example"])

    def test_signalling_from_long_before_names_the_streams(self):
        self.assert_problems(answered().talk(3000, 3010).hang_up(3010), options=("--since", "3000s"))

    def test_what_lies_outside_is_no_problem(self):
        conversation = answered().speak(CALLER, 1, 40).speak(CALLEE, 1, 40, lost=between(5, 9))
        self.assert_problems(conversation.hang_up(40), options=("--since", "10s", "--until", "20s"))

    def test_wrong_times_are_refused(self):
        for text in "25:00", "2026-02-30", "14:5", "2026-03-01T14:05+1", "noon", "-5s":
            self.assert_refused(["calls", "x.pcap", f"--since={text}"], "--since", "14:05")
        self.assert_refused(["calls", "x.pcap", "--since", "9s", "--until", "5s"], "--until")


class Hep(CallTest):
    def test_mirrored_sip_makes_the_call(self):
        call = self.assert_problems(one_way_call().frames(by_hep), ("one_way", BACK))
        self.assert_fields(call, call_id="call-0@a.example", src="192.0.2.10", ended_by="caller")

    def test_sip_that_is_seen_both_ways_is_one_call(self):
        conversation = good_call()
        call = self.assert_problems(merge(conversation.frames(), conversation.signalling(by_hep)))
        self.assertEqual(call["setup_s"], 1)

    def test_what_cannot_be_read_is_counted_and_skipped(self):
        invite = Conversation(1).invite().messages[0][1]
        unreadable = [hep(invite)[:-1], b"HEP3\xff\xff" + invite, b"HEP3\0\2", hep_of(b"\0\0\0\17\0\0"),
                      hep_of(hep_chunk(3, b"\1"), hep_chunk(15, invite)), hep_of(hep_chunk(16, b"x")),
                      hep(b"not SIP")]
        mirrored = [(at(2), datagram(message, ("203.0.113.1", 5060), ("203.0.113.2", 9060)))
                    for message in [*unreadable, hep(invite, protocol=5)]]
        answer = self.analyze(merge(good_call().frames(), mirrored))
        self.assert_fields(answer["capture"], hep_messages=8, hep_skipped=7)
        self.assertEqual(len(answer["calls"]), 1)
