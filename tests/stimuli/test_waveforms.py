import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, special

from assr_rig.stimuli.envelopes import Am, AmSquared, Fm, Mixed
from assr_rig.stimuli.waveforms import NoiseWaveform, ToneWaveform

RATE = 48_000
ENVELOPES = [None, Am(rate_hz=85), Am(rate_hz=40, depth=0.3), AmSquared(rate_hz=91), Fm(rate_hz=83), Mixed(rate_hz=95)]


def lines(envelope, carrier_hz=1000):
    return np.abs(np.fft.rfft(ToneWaveform(carrier_hz, envelope, sample_rate_hz=RATE).render(0, RATE)))


@pytest.mark.parametrize("envelope", ENVELOPES)
def test_a_tone_has_unit_rms_and_stays_under_its_stated_peak(envelope):
    waveform = ToneWaveform(1003, envelope, sample_rate_hz=RATE)
    samples = waveform.render(10**10, RATE)
    assert samples.std() == pytest.approx(1, abs=1e-3)
    assert 0.98 * waveform.peak < np.abs(samples).max() <= 1.000001 * waveform.peak


def test_am_sidebands_are_half_the_depth():
    spectrum = lines(Am(rate_hz=85, depth=0.6))
    assert spectrum[[915, 1085]] / spectrum[1000] == pytest.approx([0.3, 0.3], rel=1e-4)


def test_am_squared_has_binomial_sidebands():
    spectrum = lines(AmSquared(rate_hz=80))
    assert spectrum[[840, 920, 1000, 1080, 1160]] / spectrum[840] == pytest.approx([1, 4, 6, 4, 1], rel=1e-3)


def test_fm_sidebands_follow_bessel_functions():
    spectrum = lines(Fm(rate_hz=80, depth=0.2), 2000)
    expected = np.abs(special.jv([0, 1, 2, 3], 200 / 80))
    assert spectrum[[2000, 2080, 2160, 2240]] / np.linalg.norm(spectrum) == pytest.approx(expected, abs=1e-4)


def test_mixed_modulation_is_highest_in_pitch_when_loudest():
    analytic = signal.hilbert(ToneWaveform(2000, Mixed(rate_hz=80, depth=0.5), sample_rate_hz=RATE).render(0, RATE))
    frequency_hz = np.diff(np.unwrap(np.angle(analytic))) * RATE / (2 * np.pi)
    assert frequency_hz[np.argmax(np.abs(analytic[:-1]))] == pytest.approx(2200, rel=0.002)


@pytest.mark.parametrize(("pink", "tilt_db"), [(False, 6.0), (True, 0.0)])
def test_noise_keeps_to_its_band_and_slope(pink, tilt_db):
    samples = NoiseWaveform((500, 4000), None, pink=pink, seed=1, sample_rate_hz=RATE).render(0, 10 * RATE)
    hz, power = signal.welch(samples, RATE, nperseg=4800, detrend=False)
    low, high = power[(hz > 500) & (hz <= 1000)].sum(), power[(hz > 2000) & (hz <= 4000)].sum()
    assert samples.std() == pytest.approx(1, abs=0.01)
    assert 10 * np.log10(high / low) == pytest.approx(tilt_db, abs=0.2)
    assert power[(hz < 450) | (hz > 4050)].sum() < 1e-6 * power.sum()


@given(st.integers(0, 2**34), st.lists(st.integers(1, 3000), min_size=1, max_size=6), st.sampled_from(ENVELOPES))
def test_blocks_of_any_size_join_without_a_seam(first, sizes, envelope):
    waveform = ToneWaveform(997.3, envelope, sample_rate_hz=44_100)
    starts = first + np.cumsum([0, *sizes[:-1]])
    joined = np.concatenate([waveform.render(int(start), size) for start, size in zip(starts, sizes, strict=True)])
    assert np.array_equal(joined, waveform.render(first, sum(sizes)))
