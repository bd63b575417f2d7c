"""Coherence, power, phase and the test in one window of one condition."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from assr_rig.analysis.measures.latency.phases import Phasor, envelope_phase_deg, margin
from assr_rig.analysis.measures.left_out import UnmeasurableError
from assr_rig.analysis.measures.measurable import require_clear_rate, require_resolved_rate
from assr_rig.analysis.measures.time_frequency.artefact import ArtefactTest
from assr_rig.analysis.measures.time_frequency.coherence import (
    Coherence,
    LockingTest,
    coherence,
    locking_tests,
    unit_phasors,
)
from assr_rig.analysis.measures.time_frequency.maps import frequency_misfit, reads_hum
from assr_rig.analysis.measures.time_frequency.power import Baseline, powers_uv2
from assr_rig.analysis.measures.time_frequency.settings import Box, TimeFrequency
from assr_rig.analysis.measures.time_frequency.wavelets import Transform
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.arrays import Array


@dataclass(frozen=True)
class Power:
    evoked_power_uv2: float
    total_power_uv2: float
    evoked_power_corrected_uv2: float
    """Less the noise that is left in the average."""


@dataclass(frozen=True)
class Sinusoid:
    amplitude_nv: float
    amplitude_nv_low: float
    amplitude_nv_high: float
    phase_delay_deg: float
    phase_delay_deg_low: float | None
    phase_delay_deg_high: float | None
    phase_delay_deg_ambiguous: bool
    """Noise has a phase too."""


@dataclass(frozen=True)
class InWindow:
    channel: str
    coherence: Coherence
    power: Power
    baselined: Array
    """Evoked and total power; NaN without a baseline."""
    test: LockingTest | None
    sinusoid: Sinusoid | None
    artefact: bool | None


@dataclass(frozen=True)
class _Means:
    coherence: Coherence
    power: Power
    baselined: Array
    tested_coefficients: Array
    """(n_sweeps, n_points)"""


def require_readable(sweeps: Sweeps, settings: TimeFrequency, box: Box) -> None:
    if box.rate_hz:
        require_clear_rate(sweeps, box.rate_hz)
    for frequency_hz in box.frequencies_hz:
        if misfit := frequency_misfit(sweeps, frequency_hz):
            raise UnmeasurableError(f"the frequencies of the window '{box.name}' are left out, since {misfit}")
        if reads_hum(sweeps, settings, frequency_hz):
            raise UnmeasurableError(
                f"the window '{box.name}' is left out, since its wavelets reach the mains. Write 'remove_hum: true'."
            )


def measure_window(sweeps: Sweeps, settings: TimeFrequency, baseline: Baseline, box: Box) -> list[InWindow]:
    """One for each channel."""
    require_readable(sweeps, settings, box)
    n_channels = len(sweeps.channels)
    transform = Transform(sweeps.times_s, settings)
    means = [_means(sweeps.samples_uv[:, row], transform, baseline, box) for row in range(n_channels)]
    tests: list[LockingTest | None] = [None] * n_channels
    sinusoids: list[Sinusoid | None] = [None] * n_channels
    if box.modulated is None:
        tests[:] = locking_tests([unit_phasors(own.tested_coefficients) for own in means], settings.alpha)
    elif box.tested_s:
        by_channel_nv = _sinusoids_nv(sweeps, transform.part(box.tested_s), box).T
        at_rate = locking_tests([unit_phasors(own_nv)[:, None] for own_nv in by_channel_nv], settings.alpha)
        tests[:] = at_rate
        sinusoids[:] = [_sinusoid(own_nv, test) for own_nv, test in zip(by_channel_nv, at_rate, strict=True)]
    artefacts = ArtefactTest(sweeps).found_in([own.tested_coefficients for own in means])
    return [
        InWindow(channel, own.coherence, own.power, own.baselined, test, sinusoid, artefact)
        for channel, own, test, sinusoid, artefact in zip(
            sweeps.channels, means, tests, sinusoids, artefacts, strict=True
        )
    ]


def _means(sweeps_uv: Array, transform: Transform, baseline: Baseline, box: Box) -> _Means:
    part = transform.part(box.span_s)
    phasors = []
    tested = []
    raw_uv2 = []
    baselined = []
    for frequency_hz in box.frequencies_hz:
        coefficients = transform.coefficients(sweeps_uv, frequency_hz)
        powers = powers_uv2(coefficients)
        raw_uv2.append(powers[:, part].mean(axis=1))
        baselined.append(baseline.applied(powers, transform, frequency_hz)[:, part].mean(axis=1))
        phasors.append(unit_phasors(coefficients[:, part]).astype(np.complex64))
        tested.append(transform.tested_points(coefficients[:, part], frequency_hz))
    evoked_uv2, total_uv2 = np.mean(raw_uv2, axis=0)
    n_sweeps = len(sweeps_uv)
    power = Power(evoked_uv2, total_uv2, (n_sweeps * evoked_uv2 - total_uv2) / (n_sweeps - 1))
    return _Means(coherence(np.hstack(phasors)), power, np.mean(baselined, axis=0), np.hstack(tested))


def _sinusoids_nv(sweeps: Sweeps, part: slice, box: Box) -> Array:
    """(n_sweeps, n_channels): complex, with phase against the envelope's peak.

    Unlike a wavelet, the taper reads nothing outside its part, so neither the onset nor the offset can pass for a
    response at the rate.
    """
    assert box.modulated, "only a window at a rate has a part to test"
    rate_hz = box.harmonic * box.modulated.rate_hz
    times_s = sweeps.times_s[part]
    taper = signal.windows.hann(times_s.size)
    require_resolved_rate(sweeps, box.modulated.rate_hz, taper)
    angles = 2 * np.pi * rate_hz * times_s + box.harmonic * np.radians(envelope_phase_deg(box.modulated.stimulus))
    probe = 2 * taper * np.exp(-1j * angles) / taper.sum()
    return 1000 * (sweeps.samples_uv[..., part] @ probe) / sweeps.gain(rate_hz)


def _sinusoid(each_sweep_nv: Array, test: LockingTest) -> Sinusoid:
    """The amplitude is the average's. The phase is that of the coherence, in which every sweep counts alike."""
    sized = Phasor("", reversed=False, each_sweep_nv=each_sweep_nv)
    unit = Phasor("", reversed=False, each_sweep_nv=unit_phasors(each_sweep_nv))
    margin_nv = margin(sized.along_nv)
    return Sinusoid(
        amplitude_nv=sized.amplitude_nv,
        amplitude_nv_low=max(sized.amplitude_nv - margin_nv, 0) if test.significant else 0,
        amplitude_nv_high=sized.amplitude_nv + margin_nv,
        phase_delay_deg=unit.delay_deg,
        phase_delay_deg_low=unit.delay_deg - unit.margin_deg if test.significant else None,
        phase_delay_deg_high=unit.delay_deg + unit.margin_deg if test.significant else None,
        phase_delay_deg_ambiguous=not test.significant,
    )
