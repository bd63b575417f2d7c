"""Modulated tones and noises as they leave the gate, against closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import signal

from assr_rig.calibration.levels import SoundRefusedError
from tests.stimuli.rendering import (
    FULL_SCALE_DB_SPL,
    FULL_SCALE_PA,
    RATE_HZ,
    db_pespl,
    db_spl,
    gate,
    lines_pa,
    rms_pa,
    sound,
    steady_pa,
    token_pa,
)

TIMES_S = np.arange(RATE_HZ) / RATE_HZ
SLOPING = {125.0: 122.0, 1000.0: 117.0, 4000.0: 108.0, 8000.0: 99.0}


def tone(frequency_hz=4000, **rest):
    return {"kind": "tone", "frequency_hz": frequency_hz, **rest}


def noise(**rest):
    return {"kind": "noise", "loop_s": 2, **rest}


def rectangular(rate_hz=113, duty_cycle=0.25, **rest):
    return {"kind": "rectangular", "rate_hz": rate_hz, "duty_cycle": duty_cycle, **rest}


def transposed(rate_hz=113, **rest):
    return {"kind": "transposed", "rate_hz": rate_hz, **rest}


def at_sloping_ear(pressure_pa):
    frequencies_hz = np.maximum(np.fft.rfftfreq(pressure_pa.size, 1 / RATE_HZ), 1)
    gains_db = np.interp(np.log(frequencies_hz), np.log(list(SLOPING)), list(SLOPING.values())) - FULL_SCALE_DB_SPL
    return np.fft.irfft(np.fft.rfft(pressure_pa) * 10 ** (gains_db / 20))


@pytest.mark.parametrize("phase_deg", [0, 90, -135])
@pytest.mark.parametrize("polarity", [1, -1])
def test_a_token_of_am_is_its_formula_from_the_carriers_starting_phase(phase_deg, polarity):
    envelope = {"kind": "am", "rate_hz": 93, "depth": 0.8, "phase_deg": 180}
    times_s, pressure_pa = token_pa(sound(tone(997, phase_deg=phase_deg), envelope, duration_s=0.2), polarity)
    ramps = np.sin(np.pi / 2 * np.clip(np.minimum(times_s, 0.2 - times_s) / 0.005, 0, 1)) ** 2
    carrier = np.sin(2 * np.pi * 997 * times_s + np.radians(phase_deg))
    amplitude_pa = rms_pa(70) * np.sqrt(2 / (1 + 0.8**2 / 2))
    expected_pa = polarity * amplitude_pa * ramps * (1 - 0.8 * np.cos(2 * np.pi * 93 * times_s)) * carrier
    assert np.abs(pressure_pa - expected_pa).max() < 1e-4 * amplitude_pa


@pytest.mark.parametrize("envelope", [None, rectangular(), transposed(), {"kind": "mixed", "rate_hz": 113}], ids=str)
@pytest.mark.parametrize("equalise", [False, True])
def test_the_starting_phase_turns_the_carrier_under_any_envelope(envelope, equalise):
    turned, plain = (
        lines_pa(steady_pa(sound(tone(phase_deg=phase_deg), envelope, equalise=equalise)))[4000]
        for phase_deg in (60, 0)
    )
    assert turned / plain == pytest.approx(np.exp(1j * np.radians(60)), abs=1e-4)


@pytest.mark.parametrize("shape", ["linear", "exponential"])
def test_a_sweeps_envelope_has_the_stated_rate_at_each_moment(shape):
    envelope = {"kind": "sweep", "rate_hz": 20, "to_hz": 120, "shape": shape}
    times_s, pressure_pa = token_pa(sound(tone(2000), envelope, "63 dB SPL", duration_s=2))
    peaks, _ = signal.find_peaks(np.abs(signal.hilbert(pressure_pa)), prominence=rms_pa(63))
    peaks_s = times_s[peaks][2:-2]
    shares = (peaks_s[1:] + peaks_s[:-1]) / 2 / 2
    expected_hz = 20 + 100 * shares if shape == "linear" else 20 * 6**shares
    assert 1 / np.diff(peaks_s) == pytest.approx(expected_hz, rel=0.005)
    assert db_spl(pressure_pa[(times_s >= 0) & (times_s < 2)]) == pytest.approx(63, abs=0.05)


@pytest.mark.parametrize("rate_hz", [44_100, 96_000])
@pytest.mark.parametrize(("duty_cycle", "depth"), [(0.25, 1), (0.25, 0.95), (0.5, 1), (0.1, 0.5)])
def test_a_rectangular_envelope_has_its_fourier_series_and_nothing_aliased(duty_cycle, depth, rate_hz):
    pressure_pa = steady_pa(sound(tone(), rectangular(113, duty_cycle, depth=depth)), rate_hz)
    lines = lines_pa(pressure_pa)
    orders = np.array([*range(-30, 0), *range(1, 100)])
    mean = 1 - depth + 2 * depth * duty_cycle
    expected = 2 * depth * np.sin(np.pi * orders * duty_cycle) / (np.pi * orders) / mean
    assert lines[4000 + 113 * orders] / lines[4000] == pytest.approx(expected, abs=1e-4)
    assert db_spl(pressure_pa) == pytest.approx(70, abs=0.005)

    frequencies_hz = np.arange(lines.size)
    is_sideband = ((frequencies_hz - 4000) % 113 == 0) | ((frequencies_hz + 4000) % 113 == 0)
    assert np.abs(lines[~is_sideband]).max() < 1e-5 * np.abs(lines[4000])


@pytest.mark.parametrize("phase_deg", [0, 100])
def test_tapered_edges_are_raised_cosines_whose_midpoints_keep_the_duty_cycle(phase_deg):
    pressure_pa = steady_pa(sound(tone(), rectangular(100, 0.3, edge_ms=1, phase_deg=phase_deg)))
    from_centre_ms = np.abs((1000 * TIMES_S + phase_deg / 36 + 5) % 10 - 5)
    envelope = np.cos(np.pi / 2 * np.clip(from_centre_ms - 1, 0, 1)) ** 2
    amplitude_pa = rms_pa(70) * np.sqrt(2 / (0.2 + 0.2 * 3 / 8))
    expected_pa = amplitude_pa * envelope * np.sin(2 * np.pi * 4000 * TIMES_S)
    assert np.abs(pressure_pa - expected_pa).max() < 1e-3 * amplitude_pa


@pytest.mark.parametrize(("carrier_hz", "share"), [(4000, 0.2), (2000, 0.1)])
def test_a_transposed_tone_has_the_series_of_a_rectified_cosine_through_a_butterworth_filter(carrier_hz, share):
    pressure_pa = steady_pa(sound(tone(carrier_hz), transposed(low_pass_share=share)))
    orders = np.arange(1, 9)
    series = np.array([np.pi / 4, 1 / 3, 0, -1 / 15, 0, 1 / 35, 0, -1 / 63])  # over the mean, which is 1 / π
    _, gains = signal.freqs(*signal.butter(4, share * carrier_hz, analog=True), 113.0 * orders)
    lines = lines_pa(pressure_pa)
    for side in (1, -1):
        sidebands = lines[carrier_hz + side * 113 * orders] / lines[carrier_hz]
        assert sidebands == pytest.approx(series * np.abs(gains), abs=1e-4)
    assert db_spl(pressure_pa) == pytest.approx(70, abs=0.005)


def test_the_peak_equivalent_level_of_a_modulated_tone_is_that_of_its_crests():
    pressure_pa = steady_pa(sound(tone(), rectangular(edge_ms=0.5), "83 dB peSPL"))
    assert db_pespl(pressure_pa) == pytest.approx(83, abs=0.05)
    assert db_spl(pressure_pa) == pytest.approx(83 + 10 * np.log10(0.25 - 0.0005 * 113 / 4), abs=0.05)


@pytest.mark.parametrize("envelope", [rectangular(100, edge_ms=0.5), transposed(100)], ids=str)
def test_alternating_polarity_inverts_every_other_pulse_and_changes_nothing_else(envelope):
    fixed_pa = steady_pa(sound(tone(), envelope))
    alternating_pa = steady_pa(sound(tone(), envelope, polarity="alternating"))
    signs = np.sign(np.cos(np.pi * 100 * TIMES_S))
    assert np.abs(alternating_pa - signs * fixed_pa).max() < 2e-3 * fixed_pa.max()


@settings(max_examples=10)
@given(
    carrier_hz=st.sampled_from([500, 550, 1003, 4000, 7900]),  # at 550 Hz, mirrored lines fall on others
    phase_deg=st.integers(-360, 360),
    envelope=st.builds(rectangular, st.just(110), st.floats(0.05, 0.9), depth=st.floats(0, 1))
    | st.builds(transposed, st.just(55), depth=st.floats(0, 1)),
    equalise=st.booleans(),
)
def test_the_level_powers_and_peak_that_the_limits_judge_are_true(carrier_hz, phase_deg, envelope, equalise):
    stimulus = sound(tone(carrier_hz, phase_deg=phase_deg), envelope, equalise=equalise)
    through = gate(full_scale_db_spl=SLOPING)
    (voice,) = through.admit([stimulus])
    pressure_pa = steady_pa(stimulus, through=through)
    assert db_spl(at_sloping_ear(pressure_pa)) == pytest.approx(70, abs=0.01)
    assert np.abs(pressure_pa).max() / FULL_SCALE_PA <= 1.000001 * voice.gain * voice.waveform.peak
    powers = np.abs(lines_pa(pressure_pa)) ** 2
    stated = powers[np.rint(voice.waveform.frequencies_hz).astype(int)] / powers.sum()
    assert stated == pytest.approx(voice.waveform.powers, abs=1e-4)


@pytest.mark.parametrize("envelope", [rectangular(duty_cycle=0.05), transposed(low_pass_share=0.5)], ids=str)
def test_a_modulated_noise_has_its_level_and_its_stated_spectrum_far_outside_its_band(envelope):
    stimulus = sound(noise(low_hz=1500, high_hz=2500, loop_s=8), envelope)
    through = gate(full_scale_db_spl=SLOPING)
    (voice,) = through.admit([stimulus])
    pressure_pa = steady_pa(stimulus, duration_s=8, through=through)
    assert db_spl(at_sloping_ear(pressure_pa)) == pytest.approx(70, abs=0.3)
    assert np.abs(pressure_pa).max() / FULL_SCALE_PA < voice.gain * voice.waveform.peak

    between_bands_hz = (voice.waveform.frequencies_hz[1:] + voice.waveform.frequencies_hz[:-1]) / 2
    edges_hz = [0, *between_bands_hz[np.searchsorted(between_bands_hz, [1400, 2000, 2600])], 24_000]
    powers = np.abs(lines_pa(pressure_pa)) ** 2
    measured, _ = np.histogram(np.arange(powers.size) / 8, edges_hz, weights=powers / powers.sum())
    stated, _ = np.histogram(voice.waveform.frequencies_hz, edges_hz, weights=voice.waveform.powers)
    assert stated == pytest.approx(measured, rel=0.1)


def test_a_noise_sounds_only_for_the_duty_cycle_and_does_not_reach_the_nyquist_frequency():
    pressure_pa = steady_pa(sound(noise(low_hz=15_000, high_hz=18_000), rectangular(100)))
    from_centre_ms = np.abs((1000 * TIMES_S + 5) % 10 - 5)
    assert db_spl(pressure_pa[from_centre_ms < 1.1]) == pytest.approx(70 + 6.02, abs=0.4)
    assert db_spl(pressure_pa[from_centre_ms > 1.5]) < 70 - 30
    frequencies_hz, powers = signal.periodogram(pressure_pa, RATE_HZ, "blackmanharris")
    assert powers[frequencies_hz > 23_950].max() < 1e-10 * powers.max()


@pytest.mark.parametrize(
    ("notch", "edges_hz"),
    [
        ({"low_hz": 1000, "high_hz": 3000}, (1000, 3000)),
        ({"centre_hz": 4000, "width_hz": 800}, (3600, 4400)),
        ({"centre_hz": 2000, "octaves": 2}, (1000, 4000)),
    ],
)
def test_a_notch_is_empty_and_the_level_is_that_of_the_noise_which_is_left(notch, edges_hz):
    stimulus = sound(noise(low_hz=200, high_hz=8000, notch=notch), level="55 dB SPL")
    pressure_pa = steady_pa(stimulus, duration_s=2)
    frequencies_hz, densities = signal.welch(pressure_pa, RATE_HZ, "blackmanharris", 9600, detrend=False)
    from_hz, to_hz = edges_hz
    expected = rms_pa(55) ** 2 / (7800 - (to_hz - from_hz))

    def density(low_hz, high_hz):
        return densities[(frequencies_hz > low_hz + 25) & (frequencies_hz < high_hz - 25)].mean()

    assert db_spl(pressure_pa) == pytest.approx(55, abs=0.05)
    assert [density(from_hz - 500, from_hz), density(to_hz, to_hz + 500)] == pytest.approx([expected] * 2, rel=0.1)
    assert density(from_hz, to_hz) < 1e-8 * expected
    sloping_pa = steady_pa(stimulus, duration_s=2, through=gate(full_scale_db_spl=SLOPING))
    assert db_spl(at_sloping_ear(sloping_pa)) == pytest.approx(55, abs=0.2)


def test_a_token_has_the_steady_sounds_envelope_from_its_onset():
    times_s, pressure_pa = token_pa(sound(tone(), rectangular(phase_deg=180), duration_s=0.2))
    inside = (times_s >= 0.005) & (times_s < 0.195)
    steady = steady_pa(sound(tone(), rectangular(phase_deg=180)))
    assert np.abs(pressure_pa[inside] - steady[240:9360]).max() < 1e-6
    assert not pressure_pa[(times_s < 0) | (times_s >= 0.2)].any()


def test_blocks_of_any_size_join_without_a_seam():
    (voice,) = gate().admit([sound(tone(997.3), rectangular(41.7))])
    blocks = [voice.waveform.render(2**33 + first, 333) for first in range(0, 3330, 333)]
    assert np.array_equal(np.concatenate(blocks), voice.waveform.render(2**33, 3330))


@pytest.mark.parametrize(
    ("carrier", "envelope", "words"),
    [
        (tone(), rectangular(edge_ms=3), "edge_ms 3 is over the 2.21 ms between two edges"),
        (noise(notch={"centre_hz": 4000}), None, "give the notch as"),
        (noise(notch={"low_hz": 900, "high_hz": 800}), None, "high_hz 800 is not 10 Hz above"),
        (noise(high_hz=4000, notch={"centre_hz": 4000, "width_hz": 800}), None, "noise on both sides"),
    ],
)
def test_a_sound_that_contradicts_itself_is_refused(carrier, envelope, words):
    with pytest.raises(ValidationError, match=words):
        sound(carrier, envelope)


@pytest.mark.parametrize(
    ("carrier", "envelope", "level", "words"),
    [
        (tone(500), transposed(), "70 dB SPL", "100 Hz, which would filter out rate_hz 113"),
        (tone(), rectangular(1000, 0.01), "70 dB SPL", "sidebands that the sound card cannot carry"),
        (noise(notch={"centre_hz": 8000, "width_hz": 800}), None, "70 dB SPL", "in a band from 125 to 8000 Hz"),
        (noise(centre_hz=1000, octaves=1, notch={"centre_hz": 1000, "width_hz": 99}), None, "7 dB HL", "no meaning"),
        (tone(), rectangular(duty_cycle=0.1), "100 dB SPL", "without clipping"),
    ],
)
def test_the_gate_refuses_what_it_cannot_play_as_described(carrier, envelope, level, words):
    with pytest.raises(SoundRefusedError, match=words):
        gate(full_scale_db_spl=SLOPING).admit([sound(carrier, envelope, level)])
