"""The frequency-following response: its size, its harmonics, its latency, and the check for artefact."""

from collections.abc import Iterator

import numpy as np
from scipy import fft, signal, special

from assr_rig.analysis.sweeps.cutting import Sweeps
from assr_rig.analysis.sweeps.trial_set import TrialSet
from assr_rig.arrays import Array
from assr_rig.calibration.levels import token_shape
from assr_rig.detection.sweeps import waves
from assr_rig.protocol.analyses import Ffr
from assr_rig.protocol.timing_needs import LEAST_KEPT, kept_share
from assr_rig.results.table import Row, Table

_SHOWN_HZ = 4000
_SOUND_RATE_HZ = 48_000
_LEAST_NOISE_S = 0.01


def probes(times_s: Array, window_s: tuple[float, float], frequencies_hz: Array, taper: str) -> Array:
    """Samples times this give each frequency's complex amplitude within the window, as a padded FFT would."""
    half_step_s = (times_s[1] - times_s[0]) / 2
    inside = (times_s > window_s[0] - half_step_s) & (times_s < window_s[1] - half_step_s)
    window = signal.get_window("hann" if taper == "hann" else "boxcar", inside.sum())
    made = np.zeros((times_s.size, frequencies_hz.size), complex)
    made[inside] = waves(times_s[inside], frequencies_hz) * (window / window.mean())[:, None]
    return made


def _less_noise(total: Array | float, noise: Array | float) -> Array:
    """NaN where the noise is the larger."""
    left = np.square(total) - np.square(noise)
    return np.sqrt(np.where(left >= 0, left, np.nan))


class _Condition:
    def __init__(self, sweeps: Sweeps, f0_hz: float, settings: Ffr) -> None:
        self.sweeps, self._settings, times_s = sweeps, settings, sweeps.times_s
        hz = f0_hz * np.arange(1, settings.harmonics + 1)
        self.harmonics_hz = hz[hz < 0.45 / sweeps.step_s]
        self._window_s = (
            settings.from_s,
            min(settings.to_s or sweeps.condition.duration_s or np.inf, times_s[-1] + sweeps.step_s),
        )
        self._sustained, self._before = (times_s >= self._window_s[0]) & (times_s < self._window_s[1]), times_s < 0
        self.usable = self._sustained.sum() > 2 and self.harmonics_hz.size > 0
        signs = np.array([one.polarity for one in sweeps.trials])
        self._halves = [half for half in (signs > 0, signs < 0) if half.any()]
        means = np.array([sweeps.samples_uv[half].mean(axis=0, dtype=float) * 1000 for half in self._halves])
        self.averages_nv = {"added": means.mean(axis=0)} | (
            {"subtracted": (means[0] - means[1]) / 2} if len(means) > 1 else {}
        )

    def _probes(self, window_s: tuple[float, float]) -> Array:
        made = probes(self.sweeps.times_s, window_s, self.harmonics_hz, self._settings.taper)
        return made / np.maximum(self.sweeps.gain(self.harmonics_hz), 0.05)

    def harmonics(self, average_nv: Array) -> list[Row]:
        sizes_nv, noises_nv = np.abs(average_nv @ self._probes(self._window_s)), np.full(self.harmonics_hz.size, np.nan)
        if (before_s := -self.sweeps.times_s[0]) >= _LEAST_NOISE_S:
            # A shorter window leaves more noise at each frequency.
            noises_nv = np.abs(average_nv @ self._probes((-before_s, 0))) * np.sqrt(before_s / np.ptp(self._window_s))
        errors_s = [one.error_s for one in self.sweeps.trials[:: 1 + len(self.sweeps.trials) // 200]]
        return [
            {
                "harmonic": n,
                "frequency_hz": hz,
                "amplitude_nv": size_nv,
                "noise_nv": noise_nv,
                "corrected_nv": float(_less_noise(size_nv, noise_nv)),
                "kept_by_sync": np.mean([kept_share(hz, error_s) for error_s in errors_s]),
            }
            for n, (hz, size_nv, noise_nv) in enumerate(zip(self.harmonics_hz, sizes_nv, noises_nv, strict=True), 1)
        ]

    def p(self, channel: int, average_nv: Array) -> float | None:
        """Of all harmonics together, against the scatter of single sweeps."""
        n_free = len(self.sweeps.trials) - len(self._halves)
        if n_free < 8:
            return None
        made = self._probes(self._window_s)
        each = 1000 * (self.sweeps.samples_uv[:, channel] @ made.astype(np.complex64).view(np.float32)).view(
            np.complex64
        )
        scatter = (
            sum(np.sum(np.abs(each[half] - each[half].mean(axis=0)) ** 2, axis=0) for half in self._halves) / n_free
        )
        variance = scatter * sum(1 / half.sum() for half in self._halves) / len(self._halves) ** 2
        each_p = special.fdtrc(2, 2 * n_free, np.abs(average_nv @ made) ** 2 / variance)
        return float(special.chdtrc(2 * each_p.size, -2 * np.log(np.maximum(each_p, 1e-300)).sum()))

    def sizes(self, average_nv: Array, harmonics: list[Row]) -> Row:
        signal_nv = np.sqrt(np.mean(average_nv[self._sustained] ** 2))
        noise_nv = np.sqrt(np.mean(average_nv[self._before] ** 2)) if self._before.any() else np.nan
        row: Row = {"signal_nv": signal_nv, "noise_nv": noise_nv, "rms_nv": float(_less_noise(signal_nv, noise_nv))}
        corrected_nv = np.nan_to_num([one["corrected_nv"] for one in harmonics])
        for key, part in zip(("low", "high"), np.split(corrected_nv, [self._settings.low_harmonics]), strict=True):
            row[f"{key}_harmonics_nv"] = part.mean() if part.size and np.isfinite(harmonics[0]["noise_nv"]) else None
        return row

    def latency(self, average_nv: Array) -> Row:
        """Against the stimulus's envelope. Both are differentiated, so that its sharp peaks count for most."""
        sweeps, (first_ms, last_ms) = self.sweeps, self._settings.latency_ms
        sound = token_shape(sweeps.condition.stimuli[0], _SOUND_RATE_HZ)
        envelope = np.abs(signal.hilbert(np.pad(sound, (0, _SOUND_RATE_HZ // 10))))
        hz, top_hz = fft.rfftfreq(envelope.size, 1 / _SOUND_RATE_HZ), 1.05 * self.harmonics_hz[-1]
        slope = fft.irfft(fft.rfft(envelope) * 1j * hz * sweeps.gain(hz) * (hz < top_hz), envelope.size)
        hz = fft.rfftfreq(average_nv.size, sweeps.step_s)
        own = fft.irfft(fft.rfft(average_nv) * 1j * hz * (hz < top_hz), average_nv.size)[self._sustained]
        lags_s = np.arange(first_ms, last_ms, 0.02) / 1000
        at = (sweeps.times_s[self._sustained] - lags_s[:, None]) * _SOUND_RATE_HZ
        shifted = np.interp(at, np.arange(slope.size), slope, left=0, right=0)
        fits = shifted @ own / (np.linalg.norm(shifted, axis=1) * np.linalg.norm(own) + 1e-30)
        best = int(np.argmax(fits))
        return {"latency_ms": 1000 * lags_s[best], "r": fits[best]} if 0 < best < fits.size - 1 else {}


def _conditions(trials: TrialSet, settings: Ffr) -> Iterator[_Condition]:
    for sweeps in trials.each(settings, [one for one in trials.conditions(settings) if settings.f0_hz or one.rates_hz]):
        if (one := _Condition(sweeps, settings.f0_hz or sweeps.condition.rates_hz[0], settings)).usable:
            yield one


def ffr(trials: TrialSet, settings: Ffr, name: str) -> list[Table]:
    rows, harmonics, curves, clamped = (list[Row]() for _ in range(4))
    for one in _conditions(trials, settings):
        sweeps = one.sweeps
        for polarity, averages_nv in one.averages_nv.items():
            for n, (channel, average_nv) in enumerate(zip(sweeps.channels, averages_nv, strict=True)):
                about, own, p = (
                    sweeps.about(channel) | {"polarity": polarity},
                    one.harmonics(average_nv),
                    one.p(n, average_nv),
                )
                row = about | {"n_sweeps": len(sweeps.trials)} | one.sizes(average_nv, own) | {"p": p}
                if sweeps.condition.clamped:
                    clamped.append(row)
                    continue
                timed = polarity == "added" and sweeps.condition.duration_s and (p is None or p <= 0.05)
                rows.append(row | (one.latency(average_nv) if timed else {}))
                harmonics += [about | harmonic for harmonic in own]
                shown = slice(None, None, max(int(1 / (sweeps.step_s * _SHOWN_HZ)), 1))
                points = zip(1000 * sweeps.times_s[shown], average_nv[shown], strict=True)
                curves += [about | {"time_ms": ms, "average_nv": nv} for ms, nv in points]
    for row in clamped:
        row["artefact"] = None if row["p"] is None else row["p"] <= settings.alpha / len(clamped)
    sizes = ("n_sweeps", "signal_nv", "noise_nv", "rms_nv", "low_harmonics_nv", "high_harmonics_nv", "p")
    spectral = ("frequency_hz", "amplitude_nv", "noise_nv", "corrected_nv", "kept_by_sync")
    remark = "Where the noise before the onset is the larger, 'rms' is left out and a harmonic counts as 0."
    return [
        Table(
            name,
            "Frequency-following response",
            rows,
            (*sizes, "latency_ms", "r"),
            (*sizes[3:6], "latency_ms"),
            remark=remark,
        ),
        Table(
            f"{name}-harmonics",
            "Harmonics of the FFR",
            harmonics,
            spectral,
            ("amplitude_nv",),
            "harmonic",
            warnings=_spoiled(harmonics),
            panels=("polarity",),
        ),
        Table(
            f"{name}-curves",
            "The FFR's average",
            curves,
            ("average_nv",),
            ("average_nv",),
            "time_ms",
            curve=True,
            style="stack",
            panels=("polarity",),
        ),
        Table(
            f"{name}-clamped",
            "With the tubes clamped",
            clamped,
            (*sizes, "artefact"),
            ("signal_nv", "noise_nv"),
            "polarity",
            warnings=_artefact(clamped),
        ),
    ]


def _spoiled(harmonics: list[Row]) -> list[str]:
    spoiled = sorted({row["harmonic"] for row in harmonics if row["kept_by_sync"] < LEAST_KEPT})
    text = f"Uncertain onsets take over a tenth from harmonic(s) {', '.join(map(str, spoiled))}. See kept_by_sync."
    return [text] * bool(spoiled)


def _artefact(clamped: list[Row]) -> list[str]:
    return [
        f"With the tubes clamped, the {row['polarity']} average of {row['channel']} still follows the sound. That is "
        "stimulus artefact, and the other runs hold it too. Move the earphones' drivers away from the electrodes."
        for row in clamped
        if row["artefact"]
    ]
