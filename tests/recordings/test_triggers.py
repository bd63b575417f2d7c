"""Trigger words as amplifiers give them, from files and live."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assr_rig.recordings.contents import Annotation, ChannelType, EventTable, FileChannel, MarkerStream
from assr_rig.recordings.recording import make_recording
from assr_rig.timing.triggers import EdgeFinder
from tests.support.contents import CZ, contents_of

RATE_HZ = 250
SAMPLES = np.arange(5000)
NOISE = np.random.default_rng(0).normal(0, 5, SAMPLES.size)
SENT = [(100 + 200 * number, code) for number, code in enumerate([1, 17, 16, 3, 2, 49] * 4)]


def pulses(n_samples=3):
    words = np.zeros(SAMPLES.size, int)
    for sample, code in SENT:
        words[sample : sample + n_samples] = code
    return words


def skewed(words, random):
    """At each change, any of the lines may be seen a sample late."""
    late = random.integers(0, 256, words.size)
    return words & ~late | np.roll(words, 1) & late


def events_of(words, **facts):
    contents = contents_of((CZ, NOISE), (FileChannel("Trigger"), words), sample_rate_hz=RATE_HZ, **facts)
    return make_recording(contents).read_events()


def with_sent_codes(events):
    return [(sample, int(code)) for sample, code in events.markers if code in {str(code) for _, code in SENT}]


def pressed(bit, start, stop):
    return bit * ((start <= SAMPLES) & (stop > SAMPLES))


WORDS = {
    "plain": pulses(),
    "one sample long": pulses(1),
    "as long as the sound": pulses(150),
    "BioSemi's status": pulses() + 0x980000 - 2**24 + pressed(2**16, 0, 250),
    "upper byte idle high": pulses(150) + 0xFF00,
    "a switch held down": pulses() + pressed(256, 1000, 3000),
    "a switch pressed during a pulse": pulses() + pressed(512, 301, 400) + pressed(512, 450, 501),
    "a switch that pulls down": pulses() + 0xFF00 - pressed(256, 1000, 3000),
    "a switch in the lower byte": pulses() + pressed(64, 1000, 3000),
    "a line that is not wired": pulses(150) + 128,
    "a line stuck between the others": pulses() + 8,
    "inverted": 255 - pulses(),
    "inverted, sixteen lines": 65535 - pulses(),
    "resting at 255": np.where(pulses(), pulses(), 255),
    "-1 for no change": np.where(np.diff(pulses(), prepend=0), pulses(), -1),
    "scaled like a voltage": pulses() * 1.0003 + 0.002,
}


@pytest.mark.parametrize("kind", WORDS)
def test_every_sent_code_is_found_once_at_its_sample(kind):
    events = events_of(WORDS[kind])
    assert (with_sent_codes(events), events.notes) == (SENT, ())


def test_a_raw_word_and_a_switch_can_be_asked_for():
    assert (100, "65281") in events_of(WORDS["upper byte idle high"]).markers
    for kind in ("a switch held down", "a switch that pulls down"):
        assert [sample for sample, code in events_of(WORDS[kind]).markers if code == "256"] == [1000]


@pytest.mark.parametrize("codes", [[1, 3, 1, 2, 3], [300, 301, 44, 300, 4096], [40.054, 45, 0, 45], [-2, 0, 100_001]])
def test_codes_that_follow_each_other_with_no_rest_stay_whole(codes):
    words = np.repeat(codes, SAMPLES.size // len(codes) + 1)[: SAMPLES.size]
    assert [code for _, code in events_of(words).markers] == [str(code) for code in codes if code]


def test_a_pulse_on_an_analog_input_is_one_event():
    volts = 4.7 * (pulses() > 0) + np.random.default_rng(0).normal(0, 0.2, SAMPLES.size)
    assert events_of(volts).markers == [(sample, "5") for sample, _ in SENT]


def test_lines_that_may_be_inverted_are_said_to_be():
    words = np.full(SAMPLES.size, 255)
    words[[100, 300]] = 1, 254
    assert "may be inverted" in events_of(words).notes[0]


@given(st.integers(0, 2**32), st.sampled_from([0, 0xFF00]), st.integers(1, 300))
def test_lines_that_settle_a_sample_apart_give_the_same_codes_in_a_file_and_live(seed, idle, chunk_samples):
    words = skewed(pulses(), np.random.default_rng(seed)) + idle
    in_file = with_sent_codes(events_of(words))
    assert [code for _, code in in_file] == [code for _, code in SENT]
    assert all(0 <= found - sent <= 1 for (found, _), (sent, _) in zip(in_file, SENT, strict=True))
    finder = EdgeFinder(RATE_HZ)
    chunks = np.split(words.astype(np.float32), range(chunk_samples, words.size, chunk_samples))
    assert [edge for chunk in chunks for edge in finder.push(chunk)] == in_file


def test_an_event_that_several_sources_hold_counts_once():
    stamps_s = SAMPLES / RATE_HZ
    listed = MarkerStream(np.array([sample / RATE_HZ + 0.008 for sample, _ in SENT]), [[code] for _, code in SENT])
    annotations = [Annotation(sample / RATE_HZ, f"Stimulus/S{code:3d}") for sample, code in SENT]
    events = events_of(pulses(), stamps_s=stamps_s, marker_streams=[listed, listed], annotations=annotations)
    assert with_sent_codes(events) == SENT


def test_a_stream_of_words_is_decoded_like_a_channel():
    stamps_s = SAMPLES / RATE_HZ
    stream = MarkerStream(stamps_s, WORDS["upper byte idle high"][:, None])
    assert with_sent_codes(events_of(0 * SAMPLES, stamps_s=stamps_s, marker_streams=[stream])) == SENT


def test_a_marker_between_samples_keeps_its_time():
    stream = MarkerStream(np.array([1.0, 2.002]), [["a"], ["a"]])
    events = events_of(0 * SAMPLES, stamps_s=SAMPLES / RATE_HZ, marker_streams=[stream])
    assert events.markers == [(250, "a"), (500.5, "a")]


@pytest.mark.parametrize(("after", "n_samples"), [(40, 20), (40, 100), (120, 45), (-10, 30)])
def test_a_button_that_is_pressed_during_a_held_code_costs_no_trial_and_adds_none(after, n_samples):
    words = pulses(150) + pressed(64, 520, 540)
    for sample, _ in SENT[::3]:
        words |= pressed(64, sample + after, sample + after + n_samples)
    events = events_of(words)
    assert with_sent_codes(events) == SENT
    assert (100 + after, "64") in events.markers
    assert "taken for a button" in events.warnings("planted", ["16"])[0]


def test_a_code_that_was_taken_for_a_switch_is_said_to_be():
    words = pulses(150)
    words[140:150] = 3
    assert "stays high through other codes 1 time(s)" in events_of(words).warnings("planted", ["1"])[0]
    assert events_of(words).warnings("planted", ["17"]) == []


def test_a_programs_markers_in_neighbouring_rows_are_two_events():
    words = pulses(1) + np.roll(pulses(1) > 0, 1) * 127
    assert with_sent_codes(events_of(words)) == SENT


@pytest.mark.parametrize("factor", [1e6, 1e-6])
def test_codes_that_a_converter_took_for_volts(factor):
    assert with_sent_codes(events_of(np.float32(pulses() * factor))) == SENT


def events_in(*columns, **facts):
    return make_recording(contents_of((CZ, NOISE), *columns, sample_rate_hz=RATE_HZ, **facts)).read_events()


def samples_of(events, code):
    return [sample for sample, found in events.markers if found == code]


def sent(code):
    return [sample for sample, found in SENT if found == code]


@pytest.mark.parametrize(("own", "other"), [("STI101", "STI001"), ("marker", "is_target")])
def test_another_channels_events_are_not_pooled_with_a_code(own, other):
    events = events_in((FileChannel(other), pulses() & 1), (FileChannel(own), pulses()))
    assert samples_of(events, "1") == sent(1)
    assert len(samples_of(events, f"{other}:1")) == 16
    assert f"taken from {own}" in events.warnings("planted", ["1"])[0]
    assert events.warnings("planted", ["17"]) == []


def test_a_code_that_two_equal_sources_use_is_refused_with_both_names():
    events = events_in((FileChannel("Trig1"), pulses() == 1), (FileChannel("Trig2"), pulses() == 2))
    assert (samples_of(events, "1"), samples_of(events, "Trig2:1")) == ([], sent(2))
    assert "Ask for 'Trig1:1' (4 events) or 'Trig2:1' (4 events)" in events.why_missing(["1"])


@pytest.mark.parametrize(
    ("name", "times_s", "expected"),
    [("sounds", [10.0], [250, 1250, 2500]), ("keys", [10.0], []), ("sounds", [3.0, 10.0], [])],
    ids=["started again", "another name", "side by side"],
)
def test_marker_streams_are_one_source_only_under_one_name_and_in_turn(name, times_s, expected):
    first = MarkerStream(np.array([1.0, 5.0]), [["1"]] * 2, "sounds")
    second = MarkerStream(np.array(times_s), [["1"]] * len(times_s), name)
    assert samples_of(events_in(stamps_s=SAMPLES / RATE_HZ, marker_streams=[first, second]), "1") == expected


@pytest.mark.parametrize("in_channel", [True, False])
def test_a_line_that_pulses_for_every_sound_does_not_make_them_all_code_one(in_channel):
    line = (FileChannel("TTL"), pulses() > 0)
    if in_channel:
        events = events_in(line, (FileChannel("Trigger"), pulses()))
    else:
        events = events_in(line, annotations=[Annotation(sample / RATE_HZ, str(code)) for sample, code in SENT])
    assert samples_of(events, "1") == sent(1)
    assert len(samples_of(events, "TTL:1")) == len(SENT)


def test_markers_whose_lag_varies_count_once():
    lags_s = np.random.default_rng(0).uniform(0.01, 0.06, len(SENT))
    late = [Annotation(sample / RATE_HZ + lag_s, str(code)) for (sample, code), lag_s in zip(SENT, lags_s, strict=True)]
    events = events_of(pulses(), annotations=late)
    assert (with_sent_codes(events), events.code_notes) == (SENT, {})


def test_codes_in_a_channel_that_the_file_calls_eeg():
    assert with_sent_codes(events_in((FileChannel("Ch9", ChannelType.EEG, "uV"), pulses()))) == SENT


def test_a_flag_column_does_not_overrule_a_table_of_events():
    table = EventTable("events.tsv", coded=[Annotation(1, "1")], named=[])
    assert samples_of(events_in((FileChannel("blink"), pulses() == 2), event_table=table), "1") == [250]


def test_a_comment_answers_to_its_own_text():
    assert samples_of(events_in(annotations=[Annotation(1, "Comment/tone")]), "tone") == [250]
