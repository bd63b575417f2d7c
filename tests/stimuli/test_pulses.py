import numpy as np
import pytest
from scipy import signal

from assr_rig.hardware.rig_file import load_rig
from assr_rig.stimuli.stimulus import Stimulus
from tests.support.tools import dbfs

RATE = 48_000


def played(carrier, rate_hz, kind="repeat", **rest):
    rig_file = load_rig("virtual")
    gate = rig_file.gate(rig_file.load_calibration(), ramp_s=0.01)
    sound = {
        "name": "s",
        "ear": "left",
        "level": "60 dB SPL",
        "carrier": carrier,
        "envelope": {"kind": kind, "rate_hz": rate_hz},
    }
    gate.play([Stimulus.model_validate(sound | rest)])
    return gate.render(3 * RATE)[RATE:, 0].astype(float)


def test_a_chirps_low_frequencies_lead_by_the_cochlear_delay():
    spectrum = np.fft.rfft(played({"kind": "chirp"}, 20)[: RATE // 20])
    delays_ms = {
        hz: -np.angle(spectrum[hz // 20 + 1] / spectrum[hz // 20]) / (2 * np.pi * 20) * 1000 for hz in (500, 1000, 4000)
    }
    assert [delays_ms[1000] - delays_ms[500], delays_ms[4000] - delays_ms[1000]] == pytest.approx(
        [1.57, 2.04], abs=0.03
    )


@pytest.mark.parametrize("rate_hz", [85, 39.0625, 87.3])
def test_an_octave_chirp_keeps_to_its_octave_and_its_level(rate_hz):
    samples = played({"kind": "chirp", "frequency_hz": 2000}, rate_hz)
    hz, power = signal.periodogram(samples, RATE, "blackmanharris")
    assert power[(hz < 1400) | (hz > 2840)].sum() < 1e-7 * power.sum()
    assert dbfs(samples) == pytest.approx(-60, abs=0.05)


def test_a_burst_is_a_windowed_tone():
    period, times_s = (
        played({"kind": "burst", "frequency_hz": 1000, "cycles": 6}, 40)[:1200],
        np.arange(-144, 145) / RATE,
    )
    expected = np.blackman(289) * np.sin(2 * np.pi * 1000 * times_s)
    assert np.corrcoef(np.roll(period, 144)[:289], expected)[0, 1] > 0.9999


def test_a_click_in_pespl_has_the_peak_to_peak_of_that_tone():
    samples = signal.resample_poly(played({"kind": "click"}, 40, level="90 dB peSPL"), 8, 1)
    assert 20 * np.log10(np.ptp(samples[5000:-5000]) / 2) == pytest.approx(-30, abs=0.1)


@pytest.mark.parametrize(
    ("carrier", "kind"), [({"kind": "click"}, "repeat"), ({"kind": "tone", "frequency_hz": 1040}, "am")]
)
def test_alternating_polarity_cancels_in_an_average_at_the_rate(carrier, kind):
    fixed, alternating = (played(carrier, 80, kind, polarity=one).reshape(-1, 600) for one in ("fixed", "alternating"))
    assert fixed.mean(axis=0).std() == pytest.approx(alternating.std(), rel=0.01)
    assert alternating.mean(axis=0).std() < 1e-4 * alternating.std()
