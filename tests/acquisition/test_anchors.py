"""Each source of anchors, on marks whose place is known."""

from itertools import islice

import numpy as np
import pytest

from assr_rig.acquisition.anchors.channels import PulseChannel, TriggerChannel
from assr_rig.acquisition.anchors.markers import MarkerStream
from assr_rig.acquisition.anchors.source import ChunkEnd, Echo
from assr_rig.acquisition.anchors.stamps import TimeStamps
from assr_rig.acquisition.ledger import TriggerLedger
from assr_rig.hardware.events import AudioTime, Marker
from assr_rig.timing.triggers import sync_schedule

RATE_HZ = 1000
FRAME_RATE_HZ = 48_000
HOST_START_S = 500.0
"""This computer's clock at sample 0."""


def ends_at(*samples):
    return [ChunkEnd(HOST_START_S + sample / RATE_HZ, sample) for sample in samples]


def marker_stream():
    stream = MarkerStream(RATE_HZ)
    stream.take_audio_time(AudioTime(0, HOST_START_S))
    return stream


def test_a_code_is_placed_half_a_sample_before_it_shows_even_across_chunks():
    samples = np.zeros((2, 100))
    samples[1, 48:53] = 130
    samples[1, 80:85] = 7
    channel = TriggerChannel(row=1, sample_rate_hz=1000)
    assert channel.read_channels(samples[:, :50]) == [Echo(130, 47.5)]
    assert channel.read_channels(samples[:, 50:]) == [Echo(7, 79.5)]


def test_pulses_are_matched_to_when_they_were_sent_by_their_spacing():
    ledger = TriggerLedger()
    samples = np.zeros((1, 5000))
    for sent_sample, code in islice(sync_schedule(RATE_HZ), 15):
        ledger.note_sent(code, sent_sample / RATE_HZ)
        samples[0, sent_sample + 700 : sent_sample + 720] = -300
    anchors = PulseChannel(0, RATE_HZ, ledger).read_channels(samples)
    assert ledger.n_received == 15
    assert [anchor.sample - RATE_HZ * anchor.sound_s for anchor in anchors] == pytest.approx([699.5] * 11)


def test_a_marker_waits_for_its_eeg():
    stream = marker_stream()
    assert stream.take_marker(Marker(140, HOST_START_S + 0.1234)) == []
    assert stream.take_chunk_ends(ends_at(99), by_arrival=False) == []
    assert stream.take_chunk_ends(ends_at(199), by_arrival=False) == [Echo(140, pytest.approx(123.4))]


def test_a_late_marker_finds_its_eeg():
    stream = marker_stream()
    stream.take_chunk_ends(ends_at(99, 199, 299, 399), by_arrival=False)
    assert stream.take_marker(Marker(0, HOST_START_S + 0.1, "no number")) == []
    assert stream.take_marker(Marker(140, HOST_START_S + 0.1234)) == [Echo(140, pytest.approx(123.4))]


def test_a_marker_in_lost_eeg_is_dropped_and_the_next_is_placed():
    stream = marker_stream()
    after_two_lost_seconds = ChunkEnd(HOST_START_S + 2.199, 199)
    stream.take_chunk_ends([*ends_at(99), after_two_lost_seconds], by_arrival=False)
    assert stream.take_marker(Marker(140, HOST_START_S + 1.0)) == []
    assert stream.take_marker(Marker(141, HOST_START_S + 2.15)) == [Echo(141, pytest.approx(150))]


def test_markers_on_another_clock_are_named():
    stream = marker_stream()
    assert stream.complaint() is None
    assert stream.take_marker(Marker(140, HOST_START_S + 3600)) == []
    assert "3600 s away" in stream.complaint()


@pytest.mark.parametrize(("by_arrival", "expected_late_s"), [(False, 0.004), (True, 0.0)])
def test_stamps_are_pooled_by_their_median_and_arrivals_by_the_earliest(by_arrival, expected_late_s):
    stamps = TimeStamps(RATE_HZ, FRAME_RATE_HZ)
    stamps.take_audio_time(AudioTime(3 * FRAME_RATE_HZ, HOST_START_S))
    late_s = [0.004, 0.0, 0.09, 0.002, 0.006]
    on_time = ends_at(0, 45, 90, 135, 180)
    ends = [ChunkEnd(end.host_s + late, end.sample) for end, late in zip(on_time, late_s, strict=True)]
    (anchor,) = stamps.take_chunk_ends(ends, by_arrival=by_arrival)
    assert anchor.sample == 90
    assert anchor.sound_s == pytest.approx(3.09 + expected_late_s)


def test_stamps_far_from_any_audio_time_give_no_anchor():
    stamps = TimeStamps(RATE_HZ, FRAME_RATE_HZ)
    stamps.take_audio_time(AudioTime(0, HOST_START_S - 5))
    assert stamps.take_chunk_ends(ends_at(0, 100, 200), by_arrival=False) == []
