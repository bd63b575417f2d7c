import numpy as np
import pytest
import soundfile

from assr_rig.calibration.levels import SoundRefusedError
from assr_rig.hardware.rig_file import load_rig
from assr_rig.protocol.fitting import Fitting
from assr_rig.stimuli.pulse_train import TimedPulse, drawn_pulses
from assr_rig.stimuli.stimulus import Stimulus
from tests.support.tools import cli, write_yaml

RATE_HZ = 48_000
FULL_SCALE_DB_SPL = 120
NOISE = Stimulus(name="noise", ear="left", level="60 dB SPL", carrier={"kind": "noise"})


def jittered(level="70 dB nHL", rate_hz=90, **carrier):
    envelope = {"kind": "jittered", "rate_hz": rate_hz}
    return Stimulus(name="s", ear="right", level=level, carrier=carrier or {"kind": "click"}, envelope=envelope)


def gate(**fitting):
    rig_file = load_rig("virtual")
    return rig_file.gate(rig_file.load_calibration(), ramp_s=0.01, fitting=Fitting(**fitting))


def db_pespl(samples):
    finer = 8 * np.fft.irfft(np.fft.rfft(samples), 8 * samples.size)
    return 20 * np.log10(np.ptp(finer) / 2) + FULL_SCALE_DB_SPL


@pytest.mark.parametrize("rate_hz", [10, 45, 90])
@pytest.mark.parametrize(
    ("level", "carrier", "expected_db"),
    [
        ("70 dB nHL", {"kind": "click"}, 96.5),
        ("83 dB peSPL", {"kind": "click", "width_ms": 0.2}, 83),
        ("60 dB nHL", {"kind": "burst", "frequency_hz": 2000, "window": "linear"}, 80),
        ("75 dB peSPL", {"kind": "chirp"}, 75),
    ],
)
def test_one_pulse_has_its_level_at_any_rate(rate_hz, level, carrier, expected_db):
    playing = gate()
    assert playing.place_pulses((jittered(level, rate_hz, **carrier),), [TimedPulse(4800, 1)], seed=0)
    left, right = playing.render(9600).T
    assert db_pespl(right.astype(float)) == pytest.approx(expected_db, abs=0.1)
    assert not left.any()


def test_trains_join_without_a_break_and_each_click_lies_on_its_frame():
    playing, stimulus, random = gate(), jittered(), np.random.RandomState(0)
    pulses = [TimedPulse(2000, 1)]
    for _ in range(10):
        train = drawn_pulses(stimulus.envelope, [-1, 1] * 10, pulses[-1].frame, RATE_HZ, random)
        assert playing.place_pulses((stimulus,), train, seed=0)
        pulses += train
    sound = np.concatenate([playing.render(size)[:, 1] for size in [1, 479, 4800] * 25])
    frames, polarities = np.array(pulses[1:]).T
    around = sound[frames[:, None] + np.arange(-20, 21)] * polarities[:, None]
    assert around == pytest.approx(around[:, ::-1], abs=2e-4)
    assert np.ptp(around[:, 20]) < 0.005 * around[:, 20].min()  # the neighbours ring
    intervals_s = np.diff(frames) / RATE_HZ
    assert 0.9 / 90 <= intervals_s.min() < intervals_s.max() <= 1.1 / 90
    assert intervals_s.mean() == pytest.approx(1 / 90, rel=0.01)
    assert intervals_s.std() == pytest.approx(0.2 / 90 / 12**0.5, rel=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_overlapped_ringing_never_passes_the_peak_that_the_limits_judged(seed):
    playing, stimulus = gate(), jittered("80 dB peSPL", 100, kind="chirp", frequency_hz=500)
    random = np.random.RandomState(seed)
    (voice,) = playing.admit([stimulus])
    pulses = drawn_pulses(stimulus.envelope, random.choice([-1, 1], 200).tolist(), 2000, RATE_HZ, random)
    assert playing.place_pulses((stimulus,), pulses, seed=0)
    peak = np.abs(playing.render(2 * RATE_HZ)).max()
    assert voice.gain * voice.waveform.peak / voice.waveform.overlap_gain < peak <= voice.gain * voice.waveform.peak


def test_pulses_that_crowd_or_lack_their_masker_are_not_played():
    playing, stimulus = gate(), jittered()
    assert playing.place_pulses((stimulus,), [TimedPulse(2000, 1)], seed=0)
    assert not playing.place_pulses((stimulus,), [TimedPulse(2400, 1)], seed=0)
    assert not playing.place_pulses((stimulus.at(60),), [TimedPulse(2600, 1)], seed=0)
    assert not playing.place_pulses((stimulus, NOISE), [TimedPulse(9000, 1)], seed=0)
    full_level_frame = playing.play([NOISE])
    assert not playing.place_pulses((stimulus,), [TimedPulse(9000, 1)], seed=0)
    assert not playing.place_pulses((stimulus, NOISE), [TimedPulse(full_level_frame, 1)], seed=0)
    assert playing.place_pulses((stimulus, NOISE), [TimedPulse(9000, 1)], seed=0)


def test_the_dose_is_that_of_the_sound():
    playing, stimulus = gate(), jittered("90 dB peSPL", 45, kind="burst", frequency_hz=1000, cycles=10)
    pulses = drawn_pulses(stimulus.envelope, [1, -1] * 20, 2000, RATE_HZ, np.random.RandomState(0))
    playing.place_pulses((stimulus,), pulses, seed=0)
    level_db = 10 * np.log10(2 * np.mean(playing.render(RATE_HZ)[:, 1] ** 2)) + FULL_SCALE_DB_SPL
    assert playing.dose["right"] == pytest.approx(2 ** ((level_db - 85) / 3) / (8 * 3600), rel=0.03)


def test_a_babys_limit_holds_in_either_unit():
    for level in ("81 dB nHL", "107.5 dB peSPL"):
        with pytest.raises(SoundRefusedError, match="1 dB over this patient's limit"):
            gate(limit_db_hl=80).admit([jittered(level, 5)])


@pytest.mark.parametrize(
    ("stimulus", "words"),
    [
        (jittered("60 dB peSPL", 90, kind="burst", frequency_hz=250), "before this one has ended"),
        (jittered("60 dB nHL", kind="click", width_ms=1), "needs the clinic's norm"),
        (jittered("60 dB nHL", kind="chirp"), "needs the clinic's norm"),
    ],
)
def test_what_cannot_be_played_as_stated_is_refused(stimulus, words):
    with pytest.raises(SoundRefusedError, match=words):
        gate().admit([stimulus])


def test_render_writes_the_alternating_train(tmp_path):
    condition = {"name": "c", "stimuli": [jittered(rate_hz=20).model_dump(exclude_unset=True)]}
    content = {"name": "t", "paradigm": "abr", "eeg": {"channels": ["Cz-M2"]}, "conditions": [condition]}
    cli("render", write_yaml(tmp_path / "p.yaml", **content), "--out", tmp_path, "--seconds", 2)
    right = soundfile.read(tmp_path / "c.wav")[0][:, 1]
    loud = np.flatnonzero(np.abs(right) > 0.8 * right.max())
    firsts = loud[np.diff(loud, prepend=-100) > 10]
    assert 36 <= firsts.size <= 40
    assert np.all(np.diff(np.sign(right[firsts])) != 0)
