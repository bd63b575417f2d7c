import numpy as np
import pytest
from scipy import signal

from assr_rig.calibration.levels import SoundRefusedError
from assr_rig.hardware.rig_file import load_rig
from assr_rig.stimuli.stimulus import Stimulus
from tests.support.tools import SAMPLES, cli, dbfs, tone, write_yaml


@pytest.fixture
def gate(tmp_path):
    audio = {"device": "card", "host_api": "ALSA", "transducer": "er-3a", "ceiling_db_spl": 90}
    path = write_yaml(tmp_path / "rig.yaml", name="rig", audio=audio, eeg={"stream": "amp"}, sync="timestamps")
    cli("calibrate", "--rig", path, "--readings", SAMPLES / "readings.csv", "--coupler", "ha-2")
    rig_file = load_rig(path)
    return rig_file.gate(rig_file.load_calibration(), ramp_s=0.05)


def steady(level, carrier_hz, ear="right"):
    return Stimulus.model_validate(tone(level=level, carrier_hz=carrier_hz, ear=ear) | {"envelope": None})


def played(gate, *stimuli):
    gate.render(gate.play(stimuli) - gate.frame)
    return gate.render(48_000)


@pytest.mark.parametrize(
    ("level", "carrier_hz", "expected_dbfs"),
    [
        ("47 dB SPL", 1000, -53),
        ("47 dB SPL", 2000, -55.1),
        ("47 dB HL", 2000, -52.1),
        ("47 dBA", 250, 47 + 8.67 - 100.5),
        ("47 dB peSPL", 1000, -53),
        ("0 dB SPL", 4000, -(102.1 + 85) / 2),
    ],
)
def test_a_level_becomes_the_right_gain_in_the_right_ear_only(gate, level, carrier_hz, expected_dbfs):
    left, right = played(gate, steady(level, carrier_hz)).T
    assert dbfs(right) == pytest.approx(expected_dbfs, abs=0.03)
    assert not left.any()


def test_the_ceiling_holds_for_the_sum_in_one_ear(gate):
    assert gate.admit([steady("89 dB SPL", 1000), steady("89 dB SPL", 2000, "left")])
    with pytest.raises(SoundRefusedError, match=r"2 dB over this rig's ceiling of 90 dB SPL"):
        gate.play([steady("89 dB SPL", 1000), steady("89 dB SPL", 2000)])
    with pytest.raises(SoundRefusedError, match=r"1 dB over"):
        gate.play([steady("85 dB SPL", 1000), steady("85 dB SPL", 1000)])
    assert not gate.render(4800).any()


def test_what_would_clip_or_is_uncalibrated_is_refused(gate):
    with pytest.raises(SoundRefusedError, match="3 dB more than the sound card can give"):
        gate.play([steady("88 dB SPL", 8000)])
    with pytest.raises(SoundRefusedError, match="outside this rig's calibrated range of 250 to 8000"):
        gate.play([steady("40 dB SPL", 125)])


def test_every_start_change_and_stop_is_ramped(gate):
    blocks = [gate.render(1000)]
    for stimuli, n_frames in (([steady("80 dB SPL", 1000)], 1500), ([steady("70 dB SPL", 1000)], 9000), ([], 9000)):
        gate.play(stimuli)
        blocks.append(gate.render(n_frames))
    envelope = np.abs(signal.hilbert(np.concatenate(blocks)[:, 1]))
    assert np.abs(np.diff(envelope)).max() < 0.1 * np.pi / 2400
    assert not blocks[-1][2400:].any()
