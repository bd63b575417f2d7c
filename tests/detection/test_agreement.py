"""Decisions and amplitudes agree with the evidence as it stands at the end."""

from types import SimpleNamespace

import numpy as np
import pytest

from assr_rig.acquisition.cutter import Epoch
from assr_rig.paradigms.steady.controller import SteadyController
from assr_rig.session.request import Request
from assr_rig.session.setup import load_setup
from benchmarks.common import detect
from benchmarks.planted import Eeg
from tests.detection.test_detector import RATE, noise, wave
from tests.support.tools import tone, write_protocol


def from_s(eeg, start_s):
    return np.arange(eeg.shape[1]) >= start_s * RATE


@pytest.mark.parametrize("n_channels", [1, 2])
@pytest.mark.parametrize(("size_nv", "noise_uv"), [(600, 0.7), (600, 2), (600, 5), (5000, 2)])
def test_a_sum_whose_sign_flips_halfway_averages_to_nothing(size_nv, noise_uv, n_channels):
    eeg = noise(120, size_uv=noise_uv, n_channels=n_channels)
    eeg += wave(eeg, 85, size_nv) * np.where(from_s(eeg, 60), -1, 1)
    for found in detect(eeg, RATE, [85], 0, combine_channels=True):
        assert found.amplitude_nv < 0.15 * size_nv


@pytest.mark.parametrize("smallest_nv", [25, 30, 60])
@pytest.mark.parametrize("options", [{}, {"harmonics": 2}, {"stop": "fixed"}, {"stop": "classic"}])
def test_22_nv_in_9_nv_of_noise_is_not_absent(smallest_nv, options):
    eeg = noise(120, size_uv=1.1)
    (own,) = detect(eeg, RATE, [85], 0, **options)
    eeg -= wave(eeg, 85, own.amplitude_nv, own.phase_deg)
    eeg += wave(eeg, 85, 66) * from_s(eeg, 80)
    (found,) = detect(eeg, RATE, [85], 0, alpha=0.001, smallest_response_nv=smallest_nv, **options)
    assert (found.amplitude_nv, found.noise_nv) == (pytest.approx(22, abs=2), pytest.approx(9, abs=0.8))
    assert found.decision == "inconclusive"
    assert found.reason


@pytest.mark.parametrize("size_nv", [60, 200])
def test_an_early_absent_yields_to_later_significance(size_nv):
    eeg = noise(200, size_uv=0.7)
    (found,) = detect(eeg + wave(eeg, 85, size_nv) * from_s(eeg, 120), RATE, [85], 0)
    assert found.decision == "present"
    assert found.absent_at_s < 120 < found.decided_at_s


@pytest.mark.parametrize("ear", ["left", "right"])
def test_in_a_steady_session_too_while_the_sound_plays_on(tmp_path, ear):
    stimuli = [tone("late", ear=ear, rate_hz=85), tone("slow", ear=ear, carrier_hz=2001, rate_hz=93)]
    path = write_protocol(tmp_path, stimuli, detection={"max_s": 120})
    protocol = load_setup(Request(path, "virtual", "-", tmp_path, seed=0)).paradigm.protocol
    eeg = Eeg.gaussian(0, 130, 3, n_channels=1)
    late = eeg.with_responses([85], np.array([[[150]]]))
    extended = []

    def cut(index):
        if index >= 40 and not extended:
            return None
        return Epoch((late if index >= 40 else eeg).part(index, index + 1).samples_uv, np.zeros(1, int))

    cutter = SimpleNamespace(epoch_s=1.0, n_samples=eeg.rate_hz, top_hz=360, mains_hz=0, watched=False, cut=cut)
    cutter.seconds = lambda frame: frame / 48_000
    cutter.note_use = lambda index, accepted: None
    # 93 Hz is kept undecided by noise of its own, which keeps the sound on.
    wander = np.random.default_rng(1).normal(0, 1, eeg.samples_uv.size)
    spectrum = np.fft.rfft(wander) * (np.abs(np.fft.rfftfreq(wander.size, 1 / eeg.rate_hz) - 95) < 3)
    for record in (eeg, late):
        record.samples_uv[0] += 8 * np.fft.irfft(spectrum, wander.size)
    controller = SteadyController(protocol, SimpleNamespace(cutter=cutter, seed=0))
    controller.handle(controller.play()[0].answer(0))
    controller.advance()
    assert controller.responses(final=False)[0].decision == "absent"
    extended.append(True)
    controller.advance()
    found = controller.responses(final=True)[0]
    assert (found.decision, found.absent_at_s < 40) == ("present", True)


def test_noise_and_amplitude_are_both_as_they_were_before_the_hum_filter():
    eeg = noise(60)
    eeg += wave(eeg, 51.5, 500)
    (found,) = detect(eeg, RATE, [51.5], 50)
    assert found.amplitude_nv == pytest.approx(500, rel=0.1)
    assert found.evidence == pytest.approx(120 * np.log1p(found.f_ratio / 120), rel=0.01)
