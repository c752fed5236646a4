"""Loss, jitter and quality on streams that misbehave in each known way."""
import random

from packets import DPORT, DST, MS, SECOND, SPORT, SRC, SSRC, START_NS, frame, merge, pcap
from signalling import receiver_report, sender_report, voip_metrics
from streams import Packet, StreamTest, frames_of, mean_jitter_ms, shifted, speech, video


class Sequences(StreamTest):
    def test_an_ordinary_stream_has_the_rfc_figures_even_where_counters_wrap(self):
        packets = shifted(speech(), 0, sequence=64400, timestamp=3 * 2**30 - 9000)
        jitter = mean_jitter_ms(packets)
        self.assert_fields(self.stream(packets), packets=300, lost=0, rfc_lost=0, warnings=[],
                           rfc_jitter_mean_ms=jitter, jitter_mean_ms=jitter, codec="PCMU",
                           clock_source="static", packet_interval_ms=20.0)

    def test_the_longest_time_between_packets(self):
        packets = speech(noise_ns=0)
        self.assert_fields(self.stream(packets), max_delta_ms=20.0)
        self.assert_fields(self.stream(packets[:100] + packets[107:]), max_delta_ms=160.0)

    def test_the_commonest_code_point_need_not_be_first_last_or_a_majority(self):
        points = [0] * 60 + [46, 34] * 70 + [46] * 30 + [8] * 70
        frames = [(time_ns, data[:15] + bytes([point << 2 | 1]) + data[16:])
                  for (time_ns, data), point in zip(frames_of(speech()), points)]
        self.assert_fields(self.streams(frames)[0], dscp=46, packets=300)
        frames = [(time_ns, data[:14] + b"\x68\x80" + data[16:])
                  for time_ns, data in frames_of(speech(), src="2001:db8::1", dst="2001:db8:1::1")]
        self.assert_fields(self.streams(frames)[0], dscp=34)

    def test_a_mirror_port_that_doubles_packets_hides_no_loss(self):
        once = [p for n, p in enumerate(speech()) if n % 30 != 9]
        twice = sorted(once + shifted(once, 0, time_ns=50_000))
        self.assert_fields(self.stream(twice), packets=580, duplicates=290, lost=10, rfc_lost=-280,
                           jitter_mean_ms=mean_jitter_ms(once), warnings=["seen_twice"],
                           rfc_jitter_mean_ms=mean_jitter_ms(twice))

    def test_reordering_from_the_first_packet(self):
        packets = sorted(p._replace(time_ns=p.time_ns + 50 * MS * (n in (0, 1, 100)))
                         for n, p in enumerate(speech()))
        self.assert_fields(self.stream(packets), packets=300, lost=0, rfc_lost=0, reordered=3,
                           loss_bursts=0, jitter_mean_ms=mean_jitter_ms(packets))

    def test_a_restarted_sequence_is_no_loss(self):
        for step in -30000, -1353, -40, 500, 2900, 16000, 40000:
            for ticks in (0, 987654321) if abs(step) > 100 else (0,):
                with self.subTest(step=step, ticks=ticks):
                    found = self.stream(shifted(speech(), 150, sequence=step, timestamp=ticks))
                    # RFC 3550, A.1 takes a step of less than 3000 for loss.
                    self.assert_fields(found, lost=0, duplicates=0, sequence_restarts=1,
                                       rfc_lost=step if 0 < step < 3000 else 0)

    def test_loss_on_both_sides_of_a_restart_counts(self):
        packets = [p for n, p in enumerate(shifted(speech(), 150, sequence=9000)) if n % 100 > 2 or n < 3]
        self.assert_fields(self.stream(packets), lost=6, loss_bursts=2, longest_burst_packets=3)

    def test_a_recording_that_is_played_again_is_no_duplicate(self):
        self.assert_fields(self.stream(speech() + shifted(speech(), 0, time_ns=6 * SECOND)),
                           packets=600, lost=0, duplicates=0, sequence_restarts=1)

    def test_an_outage_is_loss_however_long(self):
        for missing in 60, 500, 4000:
            with self.subTest(missing):
                packets = speech(200 + missing)
                self.assert_fields(self.stream(packets[:100] + packets[-100:]), lost=missing,
                                   sequence_restarts=0, longest_burst_packets=missing)

    def test_an_outage_that_hides_a_timestamp_jump_is_still_loss(self):
        packets = shifted(speech(500), 200, timestamp=-2**29)
        self.assert_fields(self.stream(packets[:100] + packets[-100:]), lost=300, timestamp_jumps=1)

    def test_an_outage_of_fast_video_can_pass_half_the_sequence_numbers(self):
        packets = [Packet(START_NS + n * 8000, n, n // 2500 * 1800, 96, size=0)
                   for n in (*range(20000), *range(60000, 62000))]
        self.assert_fields(self.stream(packets), lost=40000, clock_hz=90000)

    def test_a_changed_ssrc_is_another_stream(self):
        found = self.streams(frames_of(shifted(speech(), 100, ssrc=1, sequence=7777)))
        self.assertEqual([(s["packets"], s["lost"]) for s in found], [(100, 0), (200, 0)])

    def test_a_capture_split_in_two_gives_the_same_streams(self):
        chance = random.Random(5)
        packets = [p._replace(time_ns=p.time_ns + chance.choice([0] * 20 + [70 * MS]))
                   for p in speech(700) + speech(701, 960, payload_type=111, ssrc=2)
                   for _ in range(chance.choice([0, 2] + [1] * 20))]
        frames = merge(frames_of(packets))
        whole = self.analyze(frames)["streams"]
        self.assertEqual(len(whole), 2)
        for cut in 1, 5, 40, *chance.sample(range(len(frames)), 4):
            parts = self.write("a.pcap", pcap(frames[:cut])), self.write("b.pcap", pcap(frames[cut:]))
            self.assertEqual(self.run_json("analyze", *parts)["streams"], whole, cut)


class Timing(StreamTest):
    def test_a_timestamp_jump_is_no_jitter(self):
        for ticks in -2**29, -8000, 8000, 2**30:
            with self.subTest(ticks):
                packets = shifted(speech(), 150, timestamp=ticks)
                self.assert_fields(self.stream(packets), timestamp_jumps=1,
                                   jitter_mean_ms=mean_jitter_ms(packets, skip=[150]),
                                   rfc_jitter_mean_ms=mean_jitter_ms(packets))

    def test_a_pause_with_frozen_timestamps_is_no_jitter(self):
        packets = shifted(speech(), 150, time_ns=9 * SECOND)
        self.assert_fields(self.stream(packets), timestamp_jumps=1,
                           jitter_mean_ms=mean_jitter_ms(packets, skip=[150]))

    def test_a_stall_that_ends_in_a_burst_is_jitter(self):
        packets = speech(500)
        packets[100:250] = [p._replace(time_ns=packets[250].time_ns) for p in packets[100:250]]
        self.assert_fields(self.stream(packets), timestamp_jumps=0,
                           jitter_mean_ms=mean_jitter_ms(packets))

    def test_a_capture_clock_that_steps_back_is_no_jitter(self):
        packets = shifted(speech(noise_ns=0), 150, time_ns=-60 * SECOND)
        self.assert_fields(self.stream(packets), jitter_max_ms=0.0, lost=0, duration_s=5.96,
                           warnings=["time_stepped_back"])

    def test_a_stray_packet_from_tomorrow_splits_no_stream(self):
        frames = frames_of(speech(6000))
        frames.insert(150, (START_NS + 86403 * SECOND, frame(b"stray")))
        self.assertEqual([s["packets"] for s in self.analyze(frames)["streams"]], [6000])

    def test_silence_and_comfort_noise_are_ordinary(self):
        packets = shifted(speech(), 151, time_ns=2 * SECOND, timestamp=16000)
        packets[150] = packets[150]._replace(payload_type=13, size=1)
        self.assert_fields(self.stream(packets), codec="PCMU", lost=0, warnings=[],
                           jitter_mean_ms=mean_jitter_ms(packets), packet_interval_ms=20.0)

    def test_telephone_events_without_sdp_are_no_jitter(self):
        for start, size in (100, 4), (100, 14), (0, 4):  # SRTP adds a tag of ten bytes
            with self.subTest(start=start, size=size):
                packets = speech()
                packets[start:start + 12] = [
                    p._replace(payload_type=101, size=size, timestamp=packets[start].timestamp)
                    for p in packets[start:start + 12]]
                audio = [p for p in packets if p.payload_type == 0]
                self.assert_fields(self.stream(packets), packets=300, event_packets=12, warnings=[],
                                   jitter_mean_ms=mean_jitter_ms(audio),
                                   rfc_jitter_mean_ms=mean_jitter_ms(packets))

    def test_keep_alives_are_no_change_of_codec(self):
        packets = speech()
        for n in 0, 150, 299:
            packets[n] = packets[n]._replace(payload_type=20, size=0)
        self.assert_fields(self.stream(packets), codec="PCMU", warnings=[],
                           rfc_jitter_mean_ms=mean_jitter_ms(packets))

    def test_a_changed_codec_changes_the_clock(self):
        packets = speech(100, noise_ns=0) + speech(400, 960, noise_ns=0, payload_type=111)[100:]
        self.assert_fields(self.stream(packets), packets=400, payload_type=111, clock_hz=48000,
                           jitter_max_ms=0.0, warnings=["codec_changed"])

    def test_the_codec_shown_carried_the_most_packets(self):
        packets = shifted(speech(), 250, payload_type=8)
        self.assert_fields(self.stream(packets), codec="PCMU", jitter_mean_ms=mean_jitter_ms(packets))

    def test_video_has_one_sample_a_frame_and_no_score(self):
        packets = video(payload_type=96)
        self.assert_fields(self.stream(packets), media="video", clock_hz=90000, mos=None,
                           jitter_mean_ms=mean_jitter_ms(packets[::5], 90000),
                           rfc_jitter_mean_ms=mean_jitter_ms(packets, 90000))

    def test_frames_sent_out_of_their_order_in_time_are_no_jitter(self):
        # I P B B P B B: each P frame is sent before the two that are shown before it.
        shown = [0] + [n + step for n in range(0, 99, 3) for step in (3, 1, 2)]
        packets = [Packet(START_NS + n * 40 * MS, n, 3600 * place, 34) for n, place in enumerate(shown)]
        found = self.stream(packets[1:])
        self.assert_fields(found, jitter_max_ms=0.0, timestamp_jumps=0)
        self.assertGreater(found["rfc_jitter_mean_ms"], 40)

    def test_retransmissions_without_sdp_have_no_jitter(self):
        packets = video(payload_type=96)
        resent = [p._replace(time_ns=p.time_ns + 90 * MS, sequence=n, payload_type=97, ssrc=2)
                  for n, p in enumerate(packets[50::17])]
        original, repair = self.streams(frames_of(packets + resent))
        self.assert_fields(original, warnings=[])
        self.assert_fields(repair, packets=len(resent), jitter_mean_ms=None,
                           warnings=["retransmission"])


class Clocks(StreamTest):
    def test_rates_are_inferred_and_the_first_packets_count(self):
        for hz, ticks in ((8000, 240), (16000, 960), (32000, 640), (44100, 1024), (48000, 960),
                          (48000, 1024), (96000, 1920), (90000, 3003), (10**6, 40000)):
            with self.subTest(hz=hz, ticks=ticks):
                packets = speech(300, ticks, ticks * SECOND // hz, payload_type=96)
                self.assert_fields(self.stream(packets), clock_hz=hz, clock_source="inferred",
                                   rfc_jitter_mean_ms=mean_jitter_ms(packets, hz))

    def test_uncompressed_video_shows_its_rate_in_a_few_long_frames(self):
        packets = [Packet(START_NS + n * 2500, n, n // 8000 * 1800, 96, size=0)
                   for n in range(5000, 50000)]
        self.assert_fields(self.stream(packets), clock_hz=90000,
                           rfc_jitter_mean_ms=mean_jitter_ms(packets, 90000))

    def test_g722_runs_at_8000(self):
        self.assert_fields(self.stream(speech(payload_type=9)), codec="G722", clock_hz=8000)

    def test_a_queue_that_bends_48000_to_44100_is_seen_through(self):
        packets = speech(600, 960, 960 * SECOND // 44100, payload_type=96)
        self.assertIn(self.stream(packets)["clock_hz"], (48000, None))

    def test_a_rate_that_shows_late_covers_the_whole_stream(self):
        packets = [p._replace(time_ns=p.time_ns + min(n, 300) * 7 * MS)
                   for n, p in enumerate(speech(1500, 960, payload_type=96))]
        self.assert_fields(self.stream(packets), clock_hz=48000, packets=1500,
                           rfc_jitter_mean_ms=mean_jitter_ms(packets, 48000))

    def test_an_unknown_rate_leaves_jitter_null_until_it_is_given(self):
        packets = speech(ticks=777, payload_type=96)
        self.assert_fields(self.stream(packets), packets=300, clock_hz=None, jitter_mean_ms=None,
                           rfc_jitter_mean_ms=None, warnings=["clock_unknown"])
        self.assert_fields(self.stream(packets, "--clock", "96=38850"), clock_source="option",
                           jitter_mean_ms=mean_jitter_ms(packets, 38850), warnings=[])

    def test_timestamps_that_contradict_the_rate_give_a_warning(self):
        for packets, options in ((speech(ticks=320, payload_type=9), ()),
                                 (speech(ticks=960, payload_type=96), ("--clock", "96=44100"))):
            self.assert_fields(self.stream(packets, *options), jitter_mean_ms=None,
                               warnings=["clock_contradicted"])


class Quality(StreamTest):
    def test_g711_scores(self):
        packets = speech(1000)
        self.assertAlmostEqual(self.stream(packets)["mos"], 4.41, 2)
        found = self.stream([p for n, p in enumerate(packets) if n % 100 != 50])
        self.assertAlmostEqual(found["mos"], 4.33, 2)
        self.assert_fields(found, mos_approximate=False, loss_bursts=10, loss_share=0.01)

    def test_g723_is_scored_by_its_mode(self):
        # G.113 gives an Ie of 15 to frames of 24 bytes and of 19 to those of 20. Silence has frames of 4.
        for frame_bytes, frames, ie in (24, 1, 15), (20, 1, 19), (24, 2, 15), (20, 2, 19):
            packets = speech(300, 240 * frames, 30 * MS * frames, payload_type=4, size=frame_bytes * frames)
            found = self.stream(packets[:200] + [p._replace(size=4) for p in packets[200:]])
            self.assert_fields(found, r_factor=93.2 - ie, worst_window_mos=found["mos"])

    def test_a_codec_without_constants_is_approximate(self):
        self.assertTrue(self.stream(speech(payload_type=9))["mos_approximate"])

    def test_buffers_discard_what_comes_too_late(self):
        packets = speech(1000, noise_ns=0)
        for n, late_ms in (100, 30), (200, 50), (300, 70), (900, 400):
            packets[n] = packets[n]._replace(time_ns=packets[n].time_ns + late_ms * MS)
        # 50 ms passes only the fixed buffer; the adaptive one has then grown enough for 70 at most.
        found = self.stream(sorted(packets))
        self.assert_fields(found, lost=0, fixed_discard_share=0.002, adaptive_discard_share=0.003)
        self.assertLess(found["mos"], 4.40)

    def test_the_adaptive_buffer_follows_a_rise_in_delay_sooner(self):
        found = self.stream([packet._replace(time_ns=packet.time_ns + min(max(n - 505, 0), 15) * 10 * MS)
                             for n, packet in enumerate(speech(1000, noise_ns=0))])
        self.assertGreater(found["fixed_discard_share"], 0.05)
        self.assertLess(found["adaptive_discard_share"], 0.01)


class FarEnd(StreamTest):
    def far_end(self, *reports, port_step=1):
        """Each report is (milliseconds, whether it is from the receiver, bytes)."""
        near, far = SPORT + port_step, DPORT + port_step
        return self.stream(speech(), beside=[
            (START_NS + ms * MS, frame(data, *((DST, SRC, far, near) if back else (SRC, DST, near, far))))
            for ms, back, data in reports])["far_end"]

    def test_reports_give_loss_jitter_and_round_trip(self):
        for port_step in 0, 1, 777:
            found = self.far_end(
                (1000, False, sender_report(55)), (1400, False, sender_report(56)),
                (1200, True, receiver_report(jitter=160)),
                (1580, True, receiver_report(fraction=64, lost=-3, jitter=80, stamp=55, held_s=0.5)),
                port_step=port_step)
            self.assert_fields(found, reports=2, lost=-3, loss_share=0.25, jitter_ms=10.0,
                               jitter_max_ms=20.0, round_trip_ms=80.0, xr_mos=None)

    def test_voip_metrics(self):
        metrics = voip_metrics(loss=32, discard=16, round_trip_ms=140, r_factor=81, mos=39)
        self.assert_fields(self.far_end((1000, True, receiver_report() + metrics)),
                           xr_loss_share=0.125, xr_discard_share=0.0625, xr_round_trip_ms=140,
                           xr_r_factor=81, xr_mos=3.9)
        self.assert_fields(self.far_end((1000, True, voip_metrics())), xr_mos=None,
                           xr_r_factor=None, xr_round_trip_ms=None, jitter_ms=None)

    def test_reports_on_other_streams_and_cut_reports_do_not_count(self):
        found = self.far_end((1000, True, receiver_report(SSRC + 1)),
                             (1100, False, receiver_report()), (1200, True, receiver_report()[:-4]))
        self.assert_fields(found, reports=0, lost=None)
