"""The analysis `time-frequency` in real resting EEG: its false alarms, and how it recovers a planted response."""

from dataclasses import replace
from typing import Any

import numpy as np

from assr_rig.analysis.measures.time_frequency.power import Baseline
from assr_rig.analysis.measures.time_frequency.settings import NamedWindow, TimeFrequency
from assr_rig.analysis.measures.time_frequency.wavelets import window_of
from assr_rig.analysis.measures.time_frequency.windows import InWindow, measure_window
from assr_rig.analysis.statistics.circular import wrapped
from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.arrays import Array
from assr_rig.paradigms.loader import load_protocol
from benchmarks.common import heading, percent, resting, resting_names, row
from tests.support.planted_following import onsets_s, train_uv, transients_uv, trials_of

_STEADY = NamedWindow(name="steady", span_s=(0.2, 0.5))
_BAND = NamedWindow(name="band", span_s=(0, 0.5), band_hz=(48, 52))
_N_DRAWS = 200
_DELAY_S = 0.03


def _measured(sweeps: Sweeps, samples_uv: Array, rate_hz: int, window: NamedWindow = _STEADY) -> list[InWindow]:
    stimulus = sweeps.condition.stimuli[0]
    assert stimulus.envelope
    stimulus = stimulus.model_copy(update={"envelope": stimulus.envelope.model_copy(update={"rate_hz": rate_hz})})
    condition = sweeps.condition.model_copy(update={"stimuli": (stimulus,)})
    sweeps = replace(
        sweeps, condition=condition, samples_uv=samples_uv, channels=sweeps.channels[: samples_uv.shape[1]]
    )
    settings = TimeFrequency()
    (box,) = settings.boxes(window, condition, window_of(sweeps))
    return measure_window(sweeps, settings, Baseline(settings, sweeps, np.inf), box)


def _resting_sweeps(random: Any, jitter_s: float) -> list[Sweeps]:
    """The flicker's responses are real, and would lock to evenly spaced tokens."""
    protocol = load_protocol("click-train-40hz").protocol
    found: list[Sweeps] = []
    for name in resting_names():
        if jitter_s or "flicker" not in name:
            samples_uv, rate_hz = resting(name)
            onsets = onsets_s(random, samples_uv.shape[1] / rate_hz, 1.2, jitter_s)
            found += trials_of(protocol, samples_uv, rate_hz, onsets, "train-40").each(TimeFrequency())
    return found


def _false_alarms(label: str, cut: list[Sweeps], n_sweeps: int, rates_hz: tuple[int, ...], **options: Any) -> None:
    hits = []
    corrected = []
    for sweeps in cut:
        samples_uv = sweeps.samples_uv
        if options.get("transients"):
            samples_uv = samples_uv + transients_uv(sweeps.times_s) + train_uv(sweeps.times_s, 40, 2)
        for start in range(0, len(samples_uv) - n_sweeps + 1, n_sweeps):
            for rate_hz in rates_hz:
                found = _measured(sweeps, samples_uv[start : start + n_sweeps], rate_hz, options.get("window", _STEADY))
                hits.append(any(own.test and own.test.significant for own in found))
                corrected += [
                    (own.coherence.itpc, own.coherence.itpc_noise, own.coherence.itpc_corrected) for own in found
                ]
    row(label, n_sweeps, len(hits), percent(hits), *(f"{mean:.3f}" for mean in np.mean(corrected, axis=0)))


def _recovery(random: Any, sweeps: Sweeps, pool_uv: Array, amplitude_uv: float, n_sweeps: int) -> None:
    """The true coherence is that of all the pool's sweeps, upright and upside down."""
    planted_uv = train_uv(sweeps.times_s, 40, amplitude_uv, _DELAY_S)
    truth = _measured(sweeps, np.concatenate([pool_uv, -pool_uv]) + planted_uv, 40)[0].coherence.itpc_corrected
    found = []
    for _ in range(_N_DRAWS):
        noise_uv = pool_uv[random.choice(len(pool_uv), n_sweeps)] * random.choice([-1, 1], (n_sweeps, 1, 1))
        found += _measured(sweeps, noise_uv + planted_uv, 40)
    coherences = [own.coherence for own in found]
    sinusoids = [own.sinusoid for own in found if own.sinusoid]
    margins = [
        (wrapped(own.phase_delay_deg - 360 * 40 * _DELAY_S), own.phase_delay_deg - own.phase_delay_deg_low)
        for own in sinusoids
        if own.phase_delay_deg_low is not None
    ]
    row(
        round(1000 * amplitude_uv),
        n_sweeps,
        f"{truth:.3f}",
        f"{np.mean([own.itpc for own in coherences]):.3f}",
        f"{np.mean([own.itpc_corrected for own in coherences]):.3f}",
        percent([own.test and own.test.significant for own in found]),
        percent([own.itpc_corrected_low <= truth <= own.itpc_corrected_high for own in coherences]),
        percent([own.amplitude_nv_low <= 1000 * amplitude_uv <= own.amplitude_nv_high for own in sinusoids]),
        percent([abs(error_deg) <= margin_deg for error_deg, margin_deg in margins]),
    )


def run() -> None:
    random = np.random.default_rng(0)
    jittered = [_resting_sweeps(random, 0.3) for _ in range(6)]
    even = _resting_sweeps(random, 0)
    every = [sweeps for cut in jittered for sweeps in cut]
    heading("Resting EEG", "Sweeps", "Windows", "Significant in either channel", "itpc", "itpc_noise", "itpc_corrected")
    _false_alarms("At 20, 30 and 40 Hz", jittered[0], 10, (20, 30, 40))
    _false_alarms("At 20, 30 and 40 Hz", every, 100, (20, 30, 40))
    _false_alarms("The same, evenly spaced", even, 25, (20, 30, 40))
    _false_alarms("48-52 Hz, evenly spaced", even, 10, (40,), window=_BAND)
    _false_alarms("At 20 and 30 Hz, with transients and 2 µV at 40 Hz", every, 100, (20, 30), transients=True)

    slow = [sweeps for sweeps in jittered[0] if sweeps.times_s.size == even[0].times_s.size]
    pool_uv = np.concatenate([sweeps.samples_uv[:, :1] for sweeps in slow])
    heading("Planted, nV", "Sweeps", "True ITPC", "itpc", "itpc_corrected", "Significant", *["Interval holds it"] * 3)
    for amplitude_uv, n_sweeps in ((0.3, 20), (0.3, 150), (1.0, 20), (1.0, 150)):
        _recovery(random, slow[0], pool_uv, amplitude_uv, n_sweeps)
    print("\nThe intervals are those of itpc_corrected, amplitude_nv and phase_delay_deg.")
