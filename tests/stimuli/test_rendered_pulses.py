"""Clicks, bursts and chirps as they leave the gate, against closed forms."""

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import special

from tests.stimuli.rendering import RATE_HZ, db_pespl, db_spl, gate, lines_pa, rms_pa, sound, steady_pa, token_pa


def repeat(rate_hz):
    return {"kind": "repeat", "rate_hz": rate_hz}


def burst(**keys):
    return {"kind": "burst", "frequency_hz": 1000, **keys}


@pytest.mark.parametrize(("rate_hz", "width_ms"), [(20, 1), (30, 0.1), (40, 1), (91, 0.1)])
def test_a_click_train_has_the_spectrum_of_its_rectangles_at_the_stated_level(rate_hz, width_ms):
    pressure_pa = steady_pa(sound({"kind": "click", "width_ms": width_ms}, repeat(rate_hz), "77 dB SPL"))
    harmonics_hz = np.arange(rate_hz, 20_001, rate_hz)
    expected = np.zeros(RATE_HZ // 2 + 1)
    expected[harmonics_hz] = np.sin(np.pi * harmonics_hz * width_ms / 1000) / harmonics_hz
    expected *= rms_pa(77) * np.sqrt(2) / np.linalg.norm(expected)
    assert np.abs(lines_pa(pressure_pa) - expected).max() < 1e-3 * expected.max()
    assert db_spl(pressure_pa) == pytest.approx(77, abs=0.01)


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("width_ms", [0.1, 1])
def test_a_token_of_clicks_is_band_limited_rectangles_at_their_times_and_peak_level(width_ms, polarity):
    clicks = sound({"kind": "click", "width_ms": width_ms}, repeat(40), "93 dB peSPL", duration_s=0.5)
    through = gate(full_scale_db_spl={200.0: 117.3, 10_000.0: 117.3})
    times_s, pressure_pa = token_pa(clicks, polarity, through=through)
    from_clicks_s = times_s[:, None] - np.arange(20) / 40

    def low_passed(to_hz):
        rising, _ = special.sici(2 * np.pi * to_hz * (from_clicks_s + width_ms / 2000))
        falling, _ = special.sici(2 * np.pi * to_hz * (from_clicks_s - width_ms / 2000))
        return (rising - falling) * np.cos(
            np.pi / 2 * np.clip((np.abs(from_clicks_s) - width_ms / 2000) / 0.008 - 1, 0, 1)
        ) ** 2

    expected = polarity * (low_passed(10_000) - low_passed(200)).sum(axis=1)
    assert np.abs(pressure_pa / np.ptp(pressure_pa) - expected / np.ptp(expected)).max() < 0.002
    assert db_pespl(pressure_pa) == pytest.approx(93, abs=0.05)


@pytest.mark.parametrize("duration_s", [None, 0.05], ids=["steady", "token"])
@pytest.mark.parametrize(
    ("keys", "corners", "start_deg"),
    [
        ({"window": "linear"}, (0, 2, 3, 5), 180),
        ({"window": "linear", "phase_deg": 0}, (0, 2, 3, 5), 0),
        ({"window": "linear", "cycles": 4, "plateau_cycles": 2, "phase_deg": 90}, (0, 1, 3, 4), 90),
        ({"window": "linear", "cycles": 4, "plateau_cycles": 0}, (0, 2, 2, 4), 0),
        ({}, (0, 5), 180),
        ({"cycles": 6.5, "phase_deg": -45}, (0, 6.5), -45),
    ],
)
def test_a_burst_is_its_window_times_a_sine_at_the_stated_peak_level(keys, corners, start_deg, duration_s):
    stimulus = sound(burst(**keys), repeat(20), "88 dB peSPL", duration_s=duration_s)
    if duration_s:
        times_s, pressure_pa = token_pa(stimulus)
    else:
        times_s, pressure_pa = np.arange(-1200, 1200) / RATE_HZ, steady_pa(stimulus)[1200:3600]
    cycles = 1000 * times_s + corners[-1] / 2
    if "window" in keys:
        window = np.interp(cycles, corners, [0, 1, 1, 0])
    else:
        angles = 2 * np.pi * np.clip(cycles / corners[-1], 0, 1)
        window = 0.42 - 0.5 * np.cos(angles) + 0.08 * np.cos(2 * angles)
    expected = window * np.sin(2 * np.pi * cycles + np.radians(start_deg))
    expected_pa = expected * np.sqrt(8) * rms_pa(88) / np.ptp(expected)
    assert np.abs(pressure_pa - expected_pa).max() < 0.01 * expected_pa.max()
    assert db_pespl(pressure_pa) == pytest.approx(88, abs=0.05)


@pytest.mark.parametrize(("keys", "band_hz"), [({}, (350, 11_300)), ({"frequency_hz": 2000}, (1414, 2828))])
def test_a_chirp_is_pink_and_leads_by_the_cochleas_delay(keys, band_hz):
    pressure_pa = steady_pa(sound({"kind": "chirp", **keys}, repeat(20), "85 dB peSPL"))
    lines = lines_pa(pressure_pa)
    harmonics_hz = np.array([hz for hz in range(20, 20_000, 20) if band_hz[0] <= hz <= band_hz[1]])
    powers = np.abs(lines[harmonics_hz]) ** 2
    assert powers.sum() == pytest.approx(np.sum(np.abs(lines) ** 2), rel=1e-6)
    assert powers * harmonics_hz == pytest.approx(powers[0] * harmonics_hz[0], rel=1e-3)
    arrivals_s = -np.angle(lines[harmonics_hz[1:]] / lines[harmonics_hz[:-1]]) / (2 * np.pi * 20)
    assert arrivals_s == pytest.approx(0.092 * (1000**-0.4356 - (harmonics_hz[1:] - 10.0) ** -0.4356), abs=2e-6)
    assert db_pespl(pressure_pa) == pytest.approx(85, abs=0.05)


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"plateau_cycles": 1}, "has no plateau"), ({"window": "linear", "plateau_cycles": 5}, "raise `cycles`")],
)
def test_a_plateau_that_a_burst_cannot_have_is_refused(keys, words):
    with pytest.raises(ValidationError, match=words):
        sound(burst(**keys), repeat(20))
