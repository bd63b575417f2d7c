"""Every sign of a break, on contents whose samples are their own true numbers."""

import numpy as np
import pytest

from assr_rig.analysis.detect.marked import MarkedTrials
from assr_rig.analysis.detect.recording import detect_in
from assr_rig.detection.settings import DetectionSettings
from assr_rig.errors import InputError
from assr_rig.recordings.contents import Annotation, ChannelType, EventTable, FileChannel, MarkerStream, RecordStart
from assr_rig.recordings.recording import make_recording
from tests.support.contents import CZ, contents_of

RATE_HZ = 250
TRUE = np.arange(60 * RATE_HZ)
EEG_UV = np.random.default_rng(0).normal(0, 5, TRUE.size)
COUNTER = FileChannel("Sample Index")
TIME = FileChannel("time", unit="s")


def without(*losses):
    """Each is the first sample that is lost, and how many."""
    return np.delete(TRUE, [sample for first, n_lost in losses for sample in range(first, first + n_lost)])


def opened(kept, *columns, sample_rate_hz=RATE_HZ, **facts):
    return make_recording(contents_of((CZ, EEG_UV[kept]), *columns, sample_rate_hz=sample_rate_hz, **facts))


def assert_true_times(recording, kept):
    assert recording.n_samples == TRUE.size
    assert len(recording.segments) == 1
    np.testing.assert_array_equal(recording.read_uv([0], 0, TRUE.size)[0, kept], EEG_UV[kept])


def ganglion(second):
    return np.resize(np.append(0, np.repeat(np.arange(second, second + 100), 2)), TRUE.size)


COUNTERS = {
    "Cyton": TRUE % 256,
    "Daisy, even": 2 * TRUE % 256,
    "Daisy, odd": (2 * TRUE + 1) % 256,
    "Ganglion": TRUE // 2 % 100 + 100,
    "Ganglion, with motion": ganglion(1),
    "Ganglion, without": ganglion(101),
    "Emotiv": (TRUE + 50) % 128,
    "from one": TRUE % 250 + 1,
    "Muse's packets": (TRUE + 5) // 12 + 700,
    "sixteen bits, round once": (TRUE + 65536 - 4010) % 65536,
    "sixteen bits with a sign": (TRUE + 30_000).astype("i2"),
    "a million, round once": (TRUE + 995_000) % 1_000_000 + 1,
    "never round": TRUE + 10**7,
}


@pytest.mark.parametrize("board", COUNTERS)
def test_a_counter_puts_later_samples_at_their_true_times(board):
    assert opened(TRUE, (COUNTER, COUNTERS[board])).warnings == ()
    kept = without((1003, 12), (4003, 24), (9991, 96))
    recording = opened(kept, (COUNTER, COUNTERS[board][kept]))
    assert_true_times(recording, kept)
    assert "132 samples were lost in 3 break(s), shown by the sample counter at 4.0, 16.0" in recording.warnings[0]


@pytest.mark.parametrize("board", ["Cyton", "Ganglion", "Muse's packets"])
@pytest.mark.parametrize("kind", [ChannelType.UNSTATED, ChannelType.EEG, ChannelType.MISCELLANEOUS])
def test_a_counter_with_no_name_is_told_by_its_values(board, kind):
    kept = without((1003, 12))
    recording = opened(kept, (FileChannel("2", kind, "uV"), COUNTERS[board][kept]))
    assert recording.eeg_labels == ("Cz",)
    assert_true_times(recording, kept)


@pytest.mark.parametrize("modulus", [256, 10**6])
def test_a_counter_that_starts_again_shows_a_pause_of_unknown_length(modulus):
    counts = np.append(np.arange(5000), np.arange(TRUE.size - 5000)) % modulus
    assert [segment.start for segment in opened(TRUE, (COUNTER, counts)).segments] == [0, 5000]


@pytest.mark.parametrize("per_s", [1000.5, 999.5, 24.99, 25.01, 24])
def test_another_devices_counter_invents_no_loss(per_s):
    counts = np.floor(TRUE / RATE_HZ * per_s)
    assert opened(TRUE, (FileChannel("tracker", ChannelType.MISCELLANEOUS), counts)).breaks == ()


def test_a_packet_that_comes_twice_is_no_loss_of_nearly_a_round():
    kept = np.r_[:5006, 5000 : TRUE.size]
    assert [(found.sample, found.n_lost) for found in opened(kept, (COUNTER, kept % 256)).breaks] == [(5006, None)]


def test_a_loss_that_ends_on_zero_is_no_restart_where_others_have_its_size():
    kept = without((500, 12), (2000, 12))
    assert_true_times(opened(kept, (COUNTER, kept % 256)), kept)


def test_a_misread_number_a_blank_and_an_opening_row_are_no_breaks():
    counts = (TRUE - 1.0) % 256
    counts[[0, 700, 900]] = 0, 3, np.nan
    assert opened(TRUE, (COUNTER, counts)).breaks == ()


def test_row_numbers_do_not_hide_the_boards_counter():
    kept = without((1003, 12))
    assert_true_times(opened(kept, (FileChannel("n"), np.arange(kept.size)), (COUNTER, kept % 256)), kept)


def test_stamps_tell_how_often_a_counter_came_round():
    kept = without((1003, 12), (4000, 256), (9000, 2 * 256 + 7))
    arrivals_s = kept / RATE_HZ + np.random.default_rng(0).exponential(0.008, kept.size)
    assert_true_times(opened(kept, (COUNTER, kept % 256), (TIME, arrivals_s)), kept)


def in_chunks(kept, delays_s, spaced=True):
    """As a connector stamps chunks of 10: the last sample when it arrives, and the others back from that."""
    return (kept if spaced else kept // 10 * 10 + 9) / RATE_HZ + delays_s[kept // 10]


def stalling(random):
    delays_s = random.exponential(0.002, TRUE.size // 10)
    delays_s[700:750] += np.linspace(2, 0, 50)
    return delays_s


STAMPS = {
    "exact": lambda kept, random: kept / RATE_HZ,
    "to the millisecond": lambda kept, random: np.round(kept / RATE_HZ + 0.0004 * np.sin(kept), 3),
    "noisy": lambda kept, random: kept / RATE_HZ + random.normal(0, 0.002, kept.size),
    "by chunk": lambda kept, random: in_chunks(kept, random.exponential(0.002, TRUE.size)),
    "in clumps": lambda kept, random: in_chunks(kept, random.exponential(0.002, TRUE.size), spaced=False),
    "with a stall": lambda kept, random: in_chunks(kept, stalling(random)),
}


@pytest.mark.parametrize("kind", STAMPS)
@pytest.mark.parametrize("in_column", [False, True])
def test_stamps_show_losses_through_their_jitter(kind, in_column):
    for kept in (TRUE, without((1000, 10), (4000, 20), (10_000, 700))):
        stamps_s = 1.7e9 + STAMPS[kind](kept, np.random.default_rng(0))
        recording = opened(kept, (TIME, stamps_s)) if in_column else opened(kept, stamps_s=stamps_s)
        assert_true_times(recording, kept)
        assert (recording.sample_rate_hz, recording.doubts, recording.stamp_error) == (RATE_HZ, (), 0)
        assert len(recording.warnings) == (kept.size < TRUE.size)


@pytest.mark.parametrize(("channel", "per_s"), [(TIME, 1), (FileChannel("Timestamp"), 1000), (FileChannel("2"), 1e6)])
def test_a_time_column_shows_a_single_lost_sample(channel, per_s):
    kept = without((7000, 1))
    stated_hz = RATE_HZ if per_s == 1e6 else None
    contents = contents_of((CZ, EEG_UV[kept]), (channel, (kept / RATE_HZ + 0.3217) * per_s), sample_rate_hz=None)
    recording = make_recording(contents, sample_rate_hz=stated_hz)
    assert recording.sample_rate_hz == RATE_HZ
    assert_true_times(recording, kept)


def test_chunks_spaced_by_a_wrong_rate_are_no_losses():
    stamps_s = (TRUE // 25 * 25 + 24) / 200 - (24 - TRUE % 25) / 256
    recording = opened(TRUE, stamps_s=stamps_s, sample_rate_hz=256)
    assert (recording.breaks, recording.sample_rate_hz) == ((), pytest.approx(200, rel=1e-5))


@pytest.mark.parametrize(
    "stamps_s", [np.floor(TRUE / RATE_HZ), [float(f"{950 + sample / RATE_HZ:g}") for sample in TRUE]], ids=["s", "%g"]
)
def test_stamps_with_too_few_digits_show_no_fault(stamps_s):
    recording = opened(TRUE, (TIME, stamps_s))
    assert (recording.warnings, recording.doubts, recording.stamp_error) == ((), (), 0)


def test_a_damaged_stamp_is_passed_over():
    assert opened(TRUE[:90], (TIME, np.where(TRUE == 5, 1e308, TRUE / RATE_HZ)[:90])).warnings == ()


def test_stamps_that_slide_are_doubted_and_nothing_is_called_lost():
    recording = opened(TRUE, stamps_s=TRUE / RATE_HZ + np.interp(TRUE, [7000, 7500], [0, 0.1]))
    assert recording.breaks == ()
    assert "wander" in recording.doubts[0]


def test_stamps_that_wander_are_doubted():
    random = np.random.default_rng(0)
    stamps_s = TRUE / RATE_HZ + 0.003 * np.sin(TRUE / 1500) + random.normal(0, 0.002, TRUE.size)
    assert "wander" in opened(TRUE, stamps_s=stamps_s).doubts[0]


def test_a_marker_is_not_placed_where_a_clock_that_was_set_back_gives_its_time_twice():
    stamps_s = TRUE / RATE_HZ - 10 * (TRUE >= 7500)
    stream = MarkerStream(np.array([5.0, 25, 40]), [["a"], ["twice"], ["b"]])
    recording = opened(TRUE, stamps_s=stamps_s, marker_streams=[stream])
    assert [segment.start for segment in recording.segments] == [0, 7500]
    assert recording.read_markers() == [(1250, "a"), (12_500, "b")]
    assert "1 marker(s) lie in a break" in recording.read_events().warnings("planted", ["twice"])[0]


@pytest.mark.parametrize(
    "text", ["boundary", "BAD boundary", "New Segment/", "Comment/Recording paused", "BAD_ACQ_SKIP"]
)
def test_a_mark_parts_segments(text):
    marks = [
        Annotation(0, text),
        Annotation(20, text),
        Annotation(20, "EDGE boundary"),
        Annotation(30, "word boundary"),
    ]
    assert [(found.sample, found.n_lost) for found in opened(TRUE, annotations=marks).breaks] == [(5000, None)]
    assert opened(TRUE, annotations=[Annotation(20, text)]).n_breaks == 1


@pytest.mark.parametrize("text", ["Pause", "Comment/resumed", "Recording stopped", "Start Recording"])
def test_a_note_of_a_pause_is_a_break_unless_it_opens_or_closes_the_file(text):
    notes = [Annotation(at_s, text) for at_s in (1.5, 20, 59)]
    assert [(found.sample, found.n_lost) for found in opened(TRUE, annotations=notes).breaks] == [(5000, None)]


@pytest.mark.parametrize("mark", [Annotation(20, "boundary", 0.5), Annotation(20, "New Segment/LostSamples: 125")])
def test_a_mark_may_give_the_length(mark):
    kept = without((5000, 125))
    recording = opened(kept, annotations=[mark, Annotation(30, "7")])
    assert_true_times(recording, kept)
    assert (7625, "7") in recording.read_markers()


def test_padding_is_no_eeg_and_no_break_at_the_end():
    at_end = opened(TRUE, annotations=[Annotation(59.4, "BAD_ACQ_SKIP", 0.6)])
    assert (at_end.n_samples, at_end.warnings) == (14_850, ())
    within = opened(TRUE, annotations=[Annotation(20, "BAD_ACQ_SKIP", 2)])
    assert_true_times(within, without((5000, 500)))
    assert np.isnan(within.read_uv([0], 5000, 5500)).all()


def test_zeros_in_every_channel_are_padding_though_nothing_marks_them():
    kept = without((1000, 12), (5000, 300), (14_900, 100))
    padded_uv = np.where(np.isin(TRUE, kept), 9000 + EEG_UV, 0)
    recording = make_recording(contents_of((CZ, padded_uv), sample_rate_hz=RATE_HZ))
    assert (recording.n_samples, [found.n_lost for found in recording.breaks]) == (14_900, [12, 300])
    np.testing.assert_allclose(recording.read_uv([0], 1000, 1012), 9000, atol=50)
    live = (FileChannel("Pz", unit="uV"), EEG_UV)
    assert make_recording(contents_of((CZ, padded_uv), live, sample_rate_hz=RATE_HZ)).breaks == ()


@pytest.mark.parametrize(("filler", "n_lost"), [(0, 12), (0, 7000), (np.nan, 1), (np.nan, 500)])
def test_padding_is_found_beside_a_flat_channel_and_at_any_length(filler, n_lost):
    is_kept = np.isin(TRUE, without((5000, n_lost)))
    columns = [(FileChannel("A1", unit="uV"), np.where(is_kept, 0, filler)), (CZ, np.where(is_kept, EEG_UV, filler))]
    recording = make_recording(contents_of(*columns, sample_rate_hz=RATE_HZ))
    assert [(found.sample, found.n_lost) for found in recording.breaks] == [(5000 + n_lost, n_lost)]


@pytest.mark.parametrize("pause_s", [7, 7.0013, 7.002, 3000.0013])
def test_records_keep_their_times_even_between_samples(pause_s):
    times_s = TRUE / RATE_HZ + pause_s * (TRUE >= 5000)
    contents = contents_of(
        (CZ, 9000 + np.cos(2 * np.pi * 85 * times_s)),
        sample_rate_hz=RATE_HZ,
        record_starts=[RecordStart(5000, 20 + pause_s)],
        annotations=[Annotation(30 + pause_s, "7")],
    )
    recording = make_recording(contents)
    ((onset, _),) = recording.read_markers()
    assert len(recording.segments) == (2 if pause_s > 60 else 1)
    samples = round(onset) + np.arange(100)
    expected_uv = 9000 + np.cos(2 * np.pi * 85 * (30 + pause_s + (samples - onset) / RATE_HZ))
    np.testing.assert_allclose(recording.read_uv([0], samples[0], samples[-1] + 1)[0], expected_uv, atol=0.02)


def test_any_chunks_read_as_one_read_does():
    kept = without((3, 2), (1003, 12), (1030, 3), (4000, 200), (14_990, 4))
    recording = opened(kept, stamps_s=kept / RATE_HZ + 0.0013 * (kept > 4000))
    whole_uv = recording.read_uv([0], 0, recording.n_samples)
    starts = range(0, recording.n_samples, 77)
    chunks_uv = [recording.read_uv([0], start, min(start + 77, recording.n_samples)) for start in starts]
    np.testing.assert_allclose(np.hstack(chunks_uv), whole_uv, atol=1e-4)


def detected(kept, eeg_uv, rates_hz, **facts):
    recording = make_recording(contents_of((CZ, eeg_uv[kept]), sample_rate_hz=RATE_HZ, **facts))
    return detect_in(recording, rates_hz, DetectionSettings(stop="fixed"))


@pytest.mark.parametrize(("every", "n_lost"), [(25, 1), (250, 12), (125, 5)])
def test_regular_losses_cost_little_and_turn_no_hum_into_a_response(every, n_lost):
    times_s = TRUE / RATE_HZ
    hum_uv = 400 * np.sin(2 * np.pi * 50 * times_s) + 30 * np.sin(2 * np.pi * 100 * times_s)
    eeg_uv = EEG_UV / 5 + hum_uv + 20_000 + 100 * times_s + 0.3 * np.cos(2 * np.pi * 87.3 * times_s)
    kept = TRUE[(TRUE - 7) % every >= n_lost]
    found, *others = detected(kept, eeg_uv, [87.3, 30, 40, 44, 56, 60, 70, 80], stamps_s=kept / RATE_HZ).responses
    assert (found.decision, found.amplitude_nv) == ("present", pytest.approx(300, rel=0.15))
    assert min(response.p for response in others) > 0.001


def test_an_experiments_own_pause_marker_costs_no_trial():
    sounds = [Annotation(at_s, "1") for at_s in range(1, 59, 2)]
    recording = opened(TRUE, annotations=sounds + [Annotation(sound.onset_s + 0.9, "pause") for sound in sounds])
    results = detect_in(recording, [20], DetectionSettings(), trials=MarkedTrials(["1"], 0, 1))
    assert (results.responses[0].n_trials, results.warnings) == (29, ())


def test_a_boundary_in_either_column_of_an_event_table():
    table = EventTable("events.tsv", coded=[Annotation(20, "boundary")], named=[Annotation(40, "boundary")])
    assert [found.sample for found in opened(TRUE, event_table=table).breaks] == [5000, 10_000]


def test_clipping_beside_a_flat_channel_is_no_padding():
    clipped_uv = np.where(np.abs(TRUE - 5000) < 20, 3000, EEG_UV)
    columns = [(FileChannel("A1", unit="uV"), 0 * TRUE), (CZ, clipped_uv)]
    assert make_recording(contents_of(*columns, sample_rate_hz=RATE_HZ)).breaks == ()


def test_segments_are_not_averaged_as_one():
    eeg_uv = EEG_UV / 3 + 0.4 * np.cos(2 * np.pi * 40 * TRUE / RATE_HZ) * np.where(TRUE < 7000, 1, -1)
    results = detected(TRUE, eeg_uv, [40, 43], joins=[7000])
    assert [response.decision for response in results.responses] == ["present", "inconclusive"]
    assert results.responses[0].amplitude_nv == pytest.approx(400, rel=0.15)
    assert "tested, 28.0 to 60.0 s" in results.warnings[1]
    assert "--start-s and --end-s: 0.0 to 28.0 s" in results.warnings[1]
    with pytest.raises(InputError, match="no segment longer than 4 s"):
        detected(TRUE, eeg_uv, [40], joins=range(1000, TRUE.size, 1000))
